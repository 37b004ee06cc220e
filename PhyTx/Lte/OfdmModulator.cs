using SdrStack.Air.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Lte;

/// <summary>From a subframe's resource elements to its samples. The downlink skips the carrier, and the uplink lies half a subcarrier up.</summary>
internal sealed class OfdmModulator(LteCell cell, bool uplink)
{
    /// <summary>The r.m.s. amplitude of one port under full load, which leaves 14 dB for the peaks.</summary>
    public const float Amplitude = 0.2f;

    private readonly Fft _fft = new(cell.FftSize);
    private readonly Iq[] _spectrum = new Iq[cell.FftSize];

    /// <summary>The noise variance in a sample that gives a resource element this SNR.</summary>
    public static double NoisePower(LteCell cell, double snrDb) => Amplitude * Amplitude * cell.FftSize / cell.Subcarriers / Decibels.ToPower(snrDb);

    public void Modulate(ReadOnlySpan<Iq> grid, Span<Iq> samples)
    {
        (int size, int half, float gain) = (cell.FftSize, cell.Subcarriers / 2, Amplitude / MathF.Sqrt(cell.Subcarriers));
        for (int symbol = 0, end = 0; symbol < cell.Symbols; symbol++)
        {
            ReadOnlySpan<Iq> row = grid.Slice(symbol * cell.Subcarriers, cell.Subcarriers);
            int prefix = cell.SymbolStart(symbol) - end;
            Span<Iq> whole = samples.Slice(end, prefix + size);
            end += whole.Length;
            if (Signal.IsSilent(row))
            {
                whole.Clear();
                continue;
            }

            System.Numerics.Tensors.TensorPrimitives.Multiply(Iq.Floats(row[..half]), gain, Iq.Floats(_spectrum.AsSpan(size - half)));
            System.Numerics.Tensors.TensorPrimitives.Multiply(Iq.Floats(row[half..]), gain, Iq.Floats(_spectrum.AsSpan(uplink ? 0 : 1, half)));
            _fft.Inverse(_spectrum, whole[prefix..]);
            whole[size..].CopyTo(whole);
            if (uplink)
                Mixer.Mix(whole, whole, -0.5 * prefix / size, 0.5 / size);
        }
    }
}

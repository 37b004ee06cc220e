using SdrStack.Air.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Lte;

/// <summary>From a subframe's samples to its resource elements, as symbol · subcarriers + subcarrier.</summary>
internal sealed class OfdmDemodulator(LteCell cell, bool uplink)
{
    private readonly Fft _fft = new(cell.FftSize);
    private readonly Aligned<Iq> _window = new(cell.FftSize);
    private readonly Iq[] _ramp = new Iq[cell.Subcarriers], _ones = [.. Enumerable.Repeat(new Iq(1, 0), cell.Subcarriers / 2)];

    /// <param name="history">The carrier at the cell's rate.</param>
    /// <param name="start">When the subframe starts.</param>
    /// <param name="frequencyHz">Where the carrier is.</param>
    /// <param name="symbols">How many to transform.</param>
    /// <param name="elements">Receives them.</param>
    public void Demodulate(SampleHistory history, double start, double frequencyHz, int symbols, Span<Iq> elements)
    {
        // The window opens a third of the way back into the prefix, so that an early path does no harm.
        (int size, int half, int above, long first) = (_fft.Size, cell.Subcarriers / 2, uplink ? 0 : 1, (long)Math.Round(start) - (3 * _fft.Size / 128));
        double turns = -frequencyHz / cell.SampleRate, early = (start - first) / size, shift = uplink ? 0.5 : 0;
        Mixer.Mix(_ones, _ramp.AsSpan(0, half), (shift - half) * early, early);
        Mixer.Mix(_ones, _ramp.AsSpan(half), (shift + above) * early, early);
        Span<Iq> window = _window.Span;
        for (int symbol = 0; symbol < symbols; symbol++)
        {
            Span<Iq> row = elements.Slice(symbol * cell.Subcarriers, cell.Subcarriers);
            int at = cell.SymbolStart(symbol);
            Mixer.Mix(history.Slice(first + at, size), window, turns * at, turns - (shift / size));
            _fft.Forward(window, window);
            Products.Multiply(window[^half..], _ramp, row);
            Products.Multiply(window.Slice(above, half), _ramp.AsSpan(half), row[half..]);
        }
    }
}

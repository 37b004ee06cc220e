using System.Collections.Concurrent;
using System.Numerics.Tensors;
using SdrStack.Air.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>
/// Estimates one port's channel from the reference signals of one subframe, by Wiener filters in frequency and then in
/// time. The delay spread is the one whose filter best predicts each reference signal from the others, and the Doppler
/// spread follows from how far the channel moves in a slot. It also measures what the receiver's loops need.
/// </summary>
internal sealed class PortEstimator(LteCell cell, ReferenceSignals references, int port)
{
    private const int Spacing = PilotSmoother.Spacing, MostRows = 4, SnrStepDb = 5, LowestSnrDb = -10, SnrSteps = 10;
    private const double SlotSeconds = 0.5e-3, LeastDopplerHz = 40;

    // How far the paths may lie from their mean delay. The first is taken around no delay, whose estimate has no noise.
    private static readonly double[] Reaches = [0.1e-6, 0.2e-6, 0.7e-6, 1.8e-6, 3.6e-6];
    private static readonly ConcurrentDictionary<int, PilotSmoother[][]> Banks = [];

    private readonly PilotSmoother[][] _smoothers = Banks.GetOrAdd(2 * cell.ResourceBlocks, count =>
        [.. Enumerable.Range(0, SnrSteps).Select(step => Reaches.Select(reach => new PilotSmoother(count, reach, LowestSnrDb + (SnrStepDb * step))).ToArray())]);
    private readonly int[] _symbols = [.. Enumerable.Range(0, cell.Symbols).Where(symbol => cell.FirstReference(port, symbol) is not null)];
    private readonly Iq[][] _raw = Rows(2 * cell.ResourceBlocks), _turned = Rows(2 * cell.ResourceBlocks), _smooth = Rows(2 * cell.ResourceBlocks), _wide = Rows(cell.Subcarriers);
    private readonly double[] _system = new double[MostRows * (MostRows + cell.Symbols)];
    private int _rows;

    /// <summary>By resource element.</summary>
    public Iq[] Channel { get; } = new Iq[cell.Symbols * cell.Subcarriers];

    /// <summary>Of a reference signal, without the noise.</summary>
    public float Power { get; private set; }

    /// <summary>In a resource element.</summary>
    public float Noise { get; private set; }

    /// <summary>How many samples late the subframe was.</summary>
    public double Delay { get; private set; }

    /// <summary>How far above its expected place the carrier was; null if the subframe was too short to say.</summary>
    public double? FrequencyHz { get; private set; }

    // A few reference signals under the noise can measure as no power at all.
    private double BelievedPower => Math.Max(Power, (0.15 * Noise) + 1e-30);

    private int Count => 2 * cell.ResourceBlocks;

    public void Estimate(ReadOnlySpan<Iq> elements, int subframe, int symbols)
    {
        (Iq across, Iq along, float total) = (default, default, 0);
        for (_rows = 0; _rows < _symbols.Length && _symbols[_rows] < symbols; _rows++)
        {
            (int symbol, Iq[] raw) = (_symbols[_rows], _raw[_rows]);
            ReadOnlySpan<Iq> known = references.Of(subframe, symbol), row = elements[((symbol * cell.Subcarriers) + First(_rows))..];
            for (int m = 0; m < raw.Length; m++)
                raw[m] = row[Spacing * m] * known[m].Conjugate;
            total += Signal.Energy(raw) / Count;
            across += Signal.Correlate(raw.AsSpan(1), raw.AsSpan(0, Count - 1));
            along += _rows >= 2 ? Signal.Correlate(raw, _raw[_rows - 2]) : default;
        }

        double slope = across.Phase / Math.Tau / Spacing;
        (Delay, FrequencyHz) = (-slope * cell.FftSize, _rows > 2 ? along.Phase / Math.Tau / SlotSeconds : null);

        // The widest filter leaves nothing but noise, whatever the channel.
        PilotSmoother chosen = _smoothers[^1][^1];
        void Measure(float residual) => Power = Math.Max(0, (total / _rows) - (Noise = residual / (1 - (2 * chosen.Own) + chosen.NoiseKept)));
        Measure(Smooth(chosen, slope));

        // The rows are averaged afterwards, so this filter should expect their joint SNR.
        double snrDb = Decibels.FromPower(_rows * BelievedPower / Math.Max(Noise, 1e-30));
        PilotSmoother[] bank = _smoothers[(int)Math.Clamp(Math.Round((snrDb - LowestSnrDb) / SnrStepDb), 0, SnrSteps - 1)];
        (int best, float least) = (0, float.MaxValue);
        for (int reach = 0; reach < bank.Length; reach++)
        {
            if (Smooth(bank[reach], reach == 0 ? 0 : slope) / ((1 - bank[reach].Own) * (1 - bank[reach].Own)) is float error && error < least)
                (best, least) = (reach, error);
        }

        (chosen, slope) = (bank[best], best == 0 ? 0 : slope);
        Measure(Smooth(chosen, slope));
        for (int row = 0; row < _rows; row++)
            Widen(row, slope);
        FillInTime(symbols, Noise * chosen.NoiseKept);
    }

    private static Iq[][] Rows(int length) => [.. Enumerable.Range(0, MostRows).Select(_ => new Iq[length])];

    private int First(int row) => cell.FirstReference(port, _symbols[row])!.Value;

    // Takes a slope in turns a subcarrier off the reference signals and smooths them. Returns the mean power that was removed.
    private float Smooth(PilotSmoother smoother, double slope)
    {
        float residual = 0;
        for (int row = 0; row < _rows; row++)
        {
            Mixer.Mix(_raw[row], _turned[row], -slope * First(row), -slope * Spacing);
            smoother.Apply(_turned[row], _smooth[row]);
            TensorPrimitives.Subtract(Iq.Floats(_turned[row].AsSpan()), Iq.Floats(_smooth[row].AsSpan()), Iq.Floats(_turned[row].AsSpan()));
            residual += Signal.Energy(_turned[row]);
        }

        return residual / (_rows * Count);
    }

    private void Widen(int row, double slope)
    {
        (Iq[] smooth, Iq[] wide, int first) = (_smooth[row], _wide[row], First(row));
        for (int k = 0; k < wide.Length; k++)
        {
            int m = Math.Clamp((k - first) / Spacing, 0, Count - 2);
            wide[k] = smooth[m] + ((smooth[m + 1] - smooth[m]) * ((k - first - (Spacing * m)) * (1f / Spacing)));
        }

        Mixer.Mix(wide, wide, 0, slope);
    }

    private void FillInTime(int symbols, float error)
    {
        // Rows a slot apart differ by (2π·f·t)²/3 of the power under a flat Doppler spectrum up to f, and by twice
        // their error. More than that is taken off, so that noise does not pass for movement.
        (int apart, float moved) = (port < 2 ? 2 : 1, 0);
        for (int row = apart; row < _rows; row++)
            moved += MathF.Pow(TensorPrimitives.Distance<float>(Iq.Floats(_wide[row].AsSpan()), Iq.Floats(_wide[row - apart].AsSpan())), 2) / (cell.Subcarriers * (_rows - apart));
        double power = BelievedPower, dopplerHz = Math.Clamp(Math.Sqrt(3 * Math.Max(0, moved - (3.5 * error)) / power) / (Math.Tau * SlotSeconds), LeastDopplerHz, 1000);

        int width = _rows + symbols;
        for (int n = 0; n < _rows * width; n++)
        {
            (int row, int column) = Math.DivRem(n, width);
            int distance = _symbols[row] - (column < _rows ? _symbols[column] : column - _rows);
            _system[n] = Wiener.Flat(dopplerHz * distance * SlotSeconds / cell.SymbolsPerSlot) + (row == column ? Math.Clamp(error / power, 1e-5, 1e5) : 0);
        }

        Wiener.Solve(_system.AsSpan(0, _rows * width), _rows);
        Array.Clear(Channel);
        for (int symbol = 0; symbol < symbols; symbol++)
        {
            Span<float> channel = Iq.Floats(Channel.AsSpan(symbol * cell.Subcarriers, cell.Subcarriers));
            for (int row = 0; row < _rows; row++)
                TensorPrimitives.MultiplyAdd(Iq.Floats(_wide[row].AsSpan()), (float)_system[(row * width) + _rows + symbol], channel, channel);
        }
    }
}

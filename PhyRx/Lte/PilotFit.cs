using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrStack.Air.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Lte;

/// <summary>
/// Smooths rows of raw channel estimates along frequency. All rows share one delay, delay spread and noise. The spread is
/// the one whose filter best predicts each estimate from the others. Rows lie in groups of four, side by side.
/// </summary>
internal sealed class PilotFit
{
    public const int Rows = 4;

    private const int SnrStepDb = 5, LowestSnrDb = -10, SnrSteps = 10, Narrow = 12;

    // How far the paths may lie from their mean delay. The first is taken around no delay, whose estimate has no noise.
    private static readonly double[] Reaches = [0.1e-6, 0.2e-6, 0.7e-6, 1.8e-6, 3.6e-6];
    private static readonly ConcurrentDictionary<(int Spacing, int Window), PilotSmoother[][]> Banks = [];

    private readonly int _spacing, _most;
    private readonly PilotSmoother[][] _narrow, _wide;
    private readonly Aligned<Iq> _raw, _turned;
    private Aligned<Iq> _smooth, _tried;
    private int _count, _groups;

    /// <param name="spacing">The subcarriers from one estimate to the next.</param>
    /// <param name="most">The most estimates in a row, which has 12, or an even number from 24.</param>
    /// <param name="groups">The most groups.</param>
    public PilotFit(int spacing, int most, int groups)
    {
        (_spacing, _most, _narrow, _wide) = (spacing, most, Bank(spacing, Narrow), Bank(spacing, most == Narrow ? Narrow : spacing == 1 ? 24 : 30));
        (_raw, _turned, _smooth, _tried) = (new(Rows * most * groups), new(Rows * most * groups), new(Rows * most * groups), new(Rows * most * groups));
    }

    /// <summary>How the phase runs, in turns from one subcarrier to the next.</summary>
    public double Slope { get; private set; }

    /// <summary>The slope that is missing from the <see cref="Smooth"/> rows.</summary>
    public double SlopeTaken { get; private set; }

    /// <summary>Of a raw estimate, without the noise.</summary>
    public float Power { get; private set; }

    public float Noise { get; private set; }

    /// <summary>The noise that is left in a smooth estimate.</summary>
    public float Error { get; private set; }

    /// <summary>A few estimates under the noise can measure as no power at all.</summary>
    public double BelievedPower => Math.Max(Power, (0.15 * Noise) + 1e-30);

    /// <summary>Estimate m of row r is at 4m + r. Unused rows are to be zero.</summary>
    public Span<Iq> Raw(int group) => _raw.Span.Slice(Rows * _most * group, Rows * _most);

    public ReadOnlySpan<Iq> Smooth(int group) => _smooth.Span.Slice(Rows * _most * group, Rows * _most);

    /// <param name="count">The estimates in a row.</param>
    /// <param name="groups">The groups in use.</param>
    /// <param name="rows">The rows in use, in all of them.</param>
    /// <param name="averaged">How many rows will be averaged afterwards, whose joint SNR the filter should expect.</param>
    public void Fit(int count, int groups, int rows, float averaged)
    {
        (_count, _groups, Iq across, float total, PilotSmoother[][] banks) = (count, groups, default(Iq), 0f, count == Narrow ? _narrow : _wide);
        for (int group = 0; group < groups; group++)
        {
            ReadOnlySpan<Iq> raw = Raw(group)[..(Rows * count)];
            (total, across) = (total + Signal.Energy(raw), across + Signal.Correlate(raw[Rows..], raw[..^Rows]));
        }

        Slope = across.Phase / Math.Tau / _spacing;
        Turn();
        void Measure(PilotSmoother smoother, float removed)
        {
            Noise = removed / (rows * count * (1 - (2 * smoother.Own(count)) + smoother.NoiseKept(count)));
            (Power, Error) = (Math.Max(0, (total / (rows * count)) - Noise), Noise * smoother.NoiseKept(count));
        }

        // The widest filter leaves nothing but noise, whatever the channel.
        Measure(banks[^1][^1], Apply(banks[^1][^1], _turned));
        double step = (Decibels.FromPower(averaged * BelievedPower / Math.Max(Noise, 1e-30)) - LowestSnrDb) / SnrStepDb;
        PilotSmoother[] bank = banks[Math.Clamp((int)Math.Round(step), 0, SnrSteps - 1)];
        float least = float.MaxValue;
        for (int reach = 0, worse = 0; reach < bank.Length && worse < 2; reach++)
        {
            float removed = Apply(bank[reach], reach == 0 ? _raw : _turned), error = removed / MathF.Pow(1 - bank[reach].Own(count), 2);
            worse = error < least ? 0 : worse + 1;
            if (worse > 0)
                continue;
            (least, SlopeTaken, _smooth, _tried) = (error, reach == 0 ? 0 : Slope, _tried, _smooth);
            Measure(bank[reach], removed);
        }
    }

    private static PilotSmoother[][] Bank(int spacing, int window) => Banks.GetOrAdd((spacing, window), _ => [.. Enumerable.Range(0, SnrSteps).Select(step => Reaches.Select(reach =>
        new PilotSmoother(reach * spacing > 6e-6 ? Math.Min(window, 16) : window, reach * spacing * LteCell.SubcarrierHz, LowestSnrDb + (SnrStepDb * step))).ToArray())]);

    private Span<Vector256<float>> Vectors(Aligned<Iq> all, int group) => MemoryMarshal.Cast<Iq, Vector256<float>>(all.Span.Slice(Rows * _most * group, Rows * _count));

    private float Apply(PilotSmoother smoother, Aligned<Iq> input)
    {
        float removed = 0;
        for (int group = 0; group < _groups; group++)
            removed += smoother.Apply(Vectors(input, group), Vectors(_tried, group));
        return removed;
    }

    private void Turn()
    {
        (Iq step, var timesJ) = (Iq.FromTurns(-Slope * _spacing), Vector256.Create(-1f, 1, -1, 1, -1, 1, -1, 1));
        for (int group = 0; group < _groups; group++)
        {
            Span<Vector256<float>> raw = Vectors(_raw, group), turned = Vectors(_turned, group);
            Iq phasor = new(1, 0);
            for (int m = 0; m < raw.Length; m++, phasor *= step)
                turned[m] = (raw[m] * phasor.I) + (Vector256.Shuffle(raw[m], Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6)) * timesJ * phasor.Q);
        }
    }
}

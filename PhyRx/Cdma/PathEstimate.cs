using System.Numerics.Tensors;
using SdrStack.Air.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Cdma;

/// <summary>
/// What one transmitter's pilot shows at each of 48 delays, half a chip apart. The pilot is despread over half periods.
/// Their mean is the channel of this slot. Their scatter is the noise and interference, whose covariance between delays
/// changes slowly and is averaged over slots.
/// </summary>
internal sealed class PathEstimate
{
    public const int Delays = 2 * WeightedSum.Stretch, Middle = Delays / 2;

    private const int HalfPeriod = CdmaTiming.PeriodChips / 2, MostHalves = 2 * CdmaTiming.SlotPeriods;

    // Scatter is taken about the mean of so many half periods, in which even fast fading stands still.
    private const int Group = 8;
    private const float MemorySlots = 5;

    private static readonly int[] ChipOffsets = [.. Enumerable.Range(0, HalfPeriod).Select(chip => 2 * chip)], RowOffsets = [.. Enumerable.Range(0, MostHalves).Select(row => row * Delays)];

    private readonly Iq[] _halves = new Iq[MostHalves * Delays], _weights = new Iq[MostHalves], _row = new Iq[Delays], _scatter = new Iq[Delays * Delays];
    private readonly Iq[] _channel = new Iq[Delays];
    private readonly float[] _profile = new float[Delays];
    private double _last = double.NegativeInfinity;

    /// <summary>The pilot in a half period at each delay, in the latest slot.</summary>
    public ReadOnlySpan<Iq> Channel => _channel;

    /// <summary>The channel's power at each delay, less its error's, over recent slots.</summary>
    public ReadOnlySpan<float> Profile => _profile;

    /// <summary>How many half periods <see cref="Channel"/> is the mean of.</summary>
    public int Halves { get; private set; }

    /// <summary>How many independent samples <see cref="Scatter"/> is the sum of.</summary>
    public float Freedom { get; private set; }

    /// <summary>Σ conj(y[delay])·y[other], for every other delay.</summary>
    public ReadOnlySpan<Iq> Scatter(int delay) => _scatter.AsSpan(delay * Delays, Delays);

    public float Variance(int delay) => _scatter[delay * (Delays + 1)].I / Freedom;

    /// <param name="halfChips">The slot, from <see cref="Middle"/> half chips before its start.</param>
    /// <param name="firstChip">The pilot's place at its start.</param>
    /// <param name="periods">Its length.</param>
    /// <param name="time">Its start in samples, by which older slots are forgotten.</param>
    public void Update(ReadOnlySpan<Iq> halfChips, long firstChip, int periods, double time)
    {
        Halves = 2 * periods;
        ReadOnlySpan<Iq> pn = Spreading.ConjugatePn(firstChip, Halves * HalfPeriod);
        for (int half = 0; half < Halves; half++)
            WeightedSum.Of(halfChips[(2 * half * HalfPeriod)..], ChipOffsets, pn.Slice(half * HalfPeriod, HalfPeriod), _halves.AsSpan(half * Delays, Delays));
        Mean(0, Halves, _channel);

        float keep = (float)Math.Exp((_last - time) / (MemorySlots * CdmaTiming.SlotSamples));
        (_last, Freedom) = (time, (keep * Freedom) + Halves);
        for (int first = 0; first < Halves; first += Group, Freedom--)
        {
            int count = Math.Min(Group, Halves - first);
            Mean(first, count, _row);
            Signal.Scale(_row, -1);
            for (int half = first; half < first + count; half++)
                Signal.Add(_row, _halves.AsSpan(half * Delays, Delays));
        }

        for (int delay = 0; delay < Delays; delay++)
        {
            for (int half = 0; half < Halves; half++)
                _weights[half] = _halves[(half * Delays) + delay].Conjugate;
            WeightedSum.Of(_halves, RowOffsets.AsSpan(0, Halves), _weights.AsSpan(0, Halves), _row);
            Span<float> sum = Iq.Floats(_scatter.AsSpan(delay * Delays, Delays));
            TensorPrimitives.MultiplyAdd(sum, keep, Iq.Floats(_row.AsSpan()), sum);
            _profile[delay] = float.Lerp(_channel[delay].Power - (Variance(delay) / Halves), _profile[delay], keep);
        }
    }

    /// <summary>Starts afresh, as after silence, which would otherwise fade into numbers too small to work with.</summary>
    public void Forget()
    {
        Array.Clear(_scatter);
        Array.Clear(_profile);
        (_last, Freedom) = (double.NegativeInfinity, 0);
    }

    /// <summary>By how many chips the centre of the paths that stand out lies after the middle delay.</summary>
    public float Lateness()
    {
        float strongest = 0, weight = 0, moment = 0;
        foreach (Iq path in _channel)
            strongest = Math.Max(strongest, path.Power);
        for (int delay = 0; delay < Delays; delay++)
        {
            float power = Math.Max(0, _channel[delay].Power - (0.1f * strongest) - (5 * Variance(delay) / Halves));
            (weight, moment) = (weight + power, moment + (power * (delay - Middle)));
        }

        return weight > 0 ? moment / weight / 2 : 0;
    }

    private void Mean(int first, int count, Span<Iq> mean)
    {
        _weights.AsSpan(0, count).Fill(new(1f / count, 0));
        WeightedSum.Of(_halves, RowOffsets.AsSpan(first, count), _weights.AsSpan(0, count), mean);
    }
}

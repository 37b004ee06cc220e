using SdrStack.Air.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>A Wiener filter along one symbol's reference signals, for paths within some delay of zero and some SNR. It holds no state.</summary>
internal sealed class PilotSmoother
{
    public const int Spacing = 6;

    private readonly int _window;
    private readonly float[] _weights;
    private readonly Iq[] _middle;

    /// <param name="count">The reference signals in a symbol.</param>
    /// <param name="reachSeconds">The paths lie this far to either side.</param>
    /// <param name="snrDb">Their SNR.</param>
    public PilotSmoother(int count, double reachSeconds, double snrDb)
    {
        int window = _window = Math.Min(count, reachSeconds < 1e-6 ? 30 : 16);
        double[] system = [.. Enumerable.Range(0, 2 * window * window).Select(n => Math.DivRem(n, 2 * window)).Select(at =>
            Wiener.Flat(reachSeconds * Spacing * LteCell.SubcarrierHz * (at.Quotient - (at.Remainder % window))) + (at.Quotient == at.Remainder ? Decibels.ToPower(-snrDb) : 0))];
        Wiener.Solve(system, window);
        _weights = [.. Enumerable.Range(0, window * window).Select(n => (float)system[(n % window * 2 * window) + window + (n / window)])];
        _middle = [.. Weights(window / 2).ToArray().Select(weight => new Iq(weight, 0))];
        int[] places = [.. Enumerable.Range(0, count).Select(m => m - Math.Clamp(m - (window / 2), 0, count - window))];
        (Own, NoiseKept) = (places.Average(place => Weights(place)[place]), places.Average(place => Weights(place).ToArray().Sum(weight => weight * weight)));
    }

    /// <summary>The mean weight of a reference signal in its own estimate.</summary>
    public float Own { get; }

    /// <summary>The share of the noise that stays in the estimate.</summary>
    public float NoiseKept { get; }

    public void Apply(ReadOnlySpan<Iq> raw, Span<Iq> smooth)
    {
        int half = _window / 2, last = raw.Length - _window;
        Fir.Slide(raw, _middle, smooth.Slice(half, last + 1));
        for (int place = 0; place < _window; place++)
        {
            (int first, Iq sum) = (place < half ? 0 : last, default);
            ReadOnlySpan<float> weights = Weights(place);
            for (int k = 0; k < weights.Length; k++)
                sum += raw[first + k] * weights[k];
            smooth[first + place] = sum;
        }
    }

    private ReadOnlySpan<float> Weights(int place) => _weights.AsSpan(place * _window, _window);
}

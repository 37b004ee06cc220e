using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>A Wiener filter along reference signals, for paths within some delay of zero and some SNR. A vector holds one signal of four symbols. It holds no state.</summary>
internal sealed class PilotSmoother
{
    private const int Group = 8;

    private readonly int _window;

    // For each place in the window, the weights that estimate it.
    private readonly float[] _weights;
    private readonly (float Own, float Kept) _edges, _middle;

    /// <param name="window">How many signals are weighed; even.</param>
    /// <param name="reach">The paths' greatest delay, times the distance between two signals in hertz.</param>
    /// <param name="snrDb">The signals' SNR.</param>
    public PilotSmoother(int window, double reach, double snrDb)
    {
        double[] correlation = [.. Enumerable.Range(0, _window = window).Select(n => Wiener.Flat(reach * n))], system = new double[2 * window * window];
        for (int n = 0; n < system.Length; n++)
            system[n] = correlation[Math.Abs((n / (2 * window)) - (n % window))] + (n / (2 * window) == n % (2 * window) ? Decibels.ToPower(-snrDb) : 0);
        Wiener.Solve(system, window);
        _weights = [.. Enumerable.Range(0, window * window).Select(n => (float)system[(n % window * 2 * window) + window + (n / window)])];
        _edges = (Enumerable.Range(0, window).Sum(place => _weights[place * (window + 1)]), _weights.Sum(weight => weight * weight));
        _middle = (_weights[window / 2 * (window + 1)], _weights.Skip(window / 2 * window).Take(window).Sum(weight => weight * weight));
    }

    /// <summary>The mean weight of a signal in its own estimate, among so many.</summary>
    public float Own(int count) => (_edges.Own + (_middle.Own * (count - _window))) / count;

    /// <summary>The share of the noise that stays in the estimate.</summary>
    public float NoiseKept(int count) => (_edges.Kept + (_middle.Kept * (count - _window))) / count;

    /// <returns>The energy that was taken off.</returns>
    public float Apply(ReadOnlySpan<Vector256<float>> raw, Span<Vector256<float>> smooth)
    {
        (nint window, int half, Vector256<float> removed) = (_window, _window / 2, default);
        ArgumentOutOfRangeException.ThrowIfLessThan(raw.Length, _window);

        // Two neighbours at a time, each in two sums, hide the additions' latency.
        for (int m = 0; m < raw.Length; m += 2)
        {
            for (; m >= half && m + Group + half < raw.Length; m += Group)
                removed += ApplyMiddle(raw.Slice(m - half, _window + Group), smooth.Slice(m, Group));
            int first = Math.Clamp(m - half, 0, raw.Length - _window), next = Math.Clamp(m + 1 - half, 0, raw.Length - _window);
            ref Vector256<float> x = ref Unsafe.Add(ref MemoryMarshal.GetReference(raw), first), y = ref Unsafe.Add(ref x, next - first);
            ref float u = ref _weights[(m - first) * window], v = ref _weights[(m + 1 - next) * window];
            Vector256<float> a = default, b = default, c = default, d = default;
            for (nint k = 0; k < window; k += 2)
            {
                a = Vector256.MultiplyAddEstimate(Unsafe.Add(ref x, k), Vector256.Create(Unsafe.Add(ref u, k)), a);
                b = Vector256.MultiplyAddEstimate(Unsafe.Add(ref x, k + 1), Vector256.Create(Unsafe.Add(ref u, k + 1)), b);
                c = Vector256.MultiplyAddEstimate(Unsafe.Add(ref y, k), Vector256.Create(Unsafe.Add(ref v, k)), c);
                d = Vector256.MultiplyAddEstimate(Unsafe.Add(ref y, k + 1), Vector256.Create(Unsafe.Add(ref v, k + 1)), d);
            }

            (a, c) = ((smooth[m] = a + b) - raw[m], (smooth[m + 1] = c + d) - raw[m + 1]);
            removed += (a * a) + (c * c);
        }

        return Vector256.Sum(removed);
    }

    // Away from the edges, neighbours share their weights.
    private Vector256<float> ApplyMiddle(ReadOnlySpan<Vector256<float>> raw, Span<Vector256<float>> smooth)
    {
        ref Vector256<float> x = ref MemoryMarshal.GetReference(raw);
        Vector256<float> a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default, removed = default;
        foreach (float each in _weights.AsSpan(_window / 2 * _window, _window))
        {
            var weight = Vector256.Create(each);
            a = Vector256.MultiplyAddEstimate(weight, x, a);
            b = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref x, 1), b);
            c = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref x, 2), c);
            d = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref x, 3), d);
            e = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref x, 4), e);
            f = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref x, 5), f);
            g = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref x, 6), g);
            h = Vector256.MultiplyAddEstimate(weight, Unsafe.Add(ref x, 7), h);
            x = ref Unsafe.Add(ref x, 1);
        }

        (smooth[7], smooth[6], smooth[5], smooth[4], smooth[3], smooth[2], smooth[1], smooth[0]) = (h, g, f, e, d, c, b, a);
        for (int m = 0; m < Group; m++)
        {
            Vector256<float> taken = smooth[m] - raw[(_window / 2) + m];
            removed += taken * taken;
        }

        return removed;
    }
}

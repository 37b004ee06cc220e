using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>A Wiener filter along reference signals, for paths within some delay of zero and some SNR. A vector holds one signal of four symbols. It holds no state.</summary>
internal sealed class PilotSmoother
{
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
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>
/// Takes a carrier from four samples a symbol to one. It is close to root-Nyquist, so the noise stays white and almost
/// none of the signal is lost, whatever the timing.
/// </summary>
internal static class ChannelFilter
{
    /// <summary>As <see cref="Interpolator.Reach"/>.</summary>
    public const int Reach = Taps / 2;

    private const int Symbols = 8, Step = GsmTiming.SamplesPerSymbol, Taps = Symbols * Step, Phases = 16;
    private const double RollOff = 0.35, Bandwidth = 0.9;

    // A row for each phase, with every tap written twice.
    private static readonly float[] Bank = [.. Enumerable.Range(0, 2 * Taps * Phases).Select(n => (float)Tap((n / 2 % Taps) - Reach + 1 - ((double)(n / 2 / Taps) / Phases)))];

    // The linear pulse every quarter symbol, from −3 to 3.
    private static readonly double[] Transmitted = [.. Enumerable.Range(-12, 25).Select(n => GmskPulse.Linear(n / 4.0))];

    /// <summary>The same filter for any processor.</summary>
    public static Interpolator Portable { get; } = new(Tap, Taps, Phases);

    /// <summary>One GMSK symbol as it leaves the filter, t symbols from its peak.</summary>
    public static double Pulse(double t) => Transmitted.Select((value, n) => value * Response(t - ((n - 12) / 4.0))).Sum() / 4;

    /// <summary>output[n] is the filtered input n symbols after a position.</summary>
    public static void Read(ReadOnlySpan<Iq> input, double position, Span<Iq> output)
    {
        if (!Fma.IsSupported || output.Length < 4)
        {
            Portable.Read(input, position, Step, output);
            return;
        }

        // A symbol's samples fill one vector, so four outputs share their taps and most of their loads.
        (int first, int phase) = Math.DivRem((int)Math.Floor(((position - Reach + 1) * Phases) + 0.5), Phases);
        ref readonly float samples = ref Iq.Floats(input.Slice(first, Taps + (Step * (output.Length - 1))))[0], taps = ref Bank[2 * Taps * phase];
        for (int done = 0; done < output.Length; done += 4)
        {
            nuint start = (nuint)Math.Min(done, output.Length - 4), at = 2 * Step * start;
            Vector256<float> w = Vector256.LoadUnsafe(in samples, at), x = Vector256.LoadUnsafe(in samples, at + 8), y = Vector256.LoadUnsafe(in samples, at + 16);
            Vector256<float> a = default, b = default, c = default, d = default;
            for (nuint k = 0; k < 2 * Taps; k += 8)
            {
                Vector256<float> tap = Vector256.LoadUnsafe(in taps, k), z = Vector256.LoadUnsafe(in samples, at + k + 24);
                a = Fma.MultiplyAdd(w, tap, a);
                b = Fma.MultiplyAdd(x, tap, b);
                c = Fma.MultiplyAdd(y, tap, c);
                d = Fma.MultiplyAdd(z, tap, d);
                (w, x, y) = (x, y, z);
            }

            Vector256<float> early = Fold(a, b), late = Fold(c, d);
            (Avx.Permute2x128(early, late, 0x20) + Avx.Permute2x128(early, late, 0x31)).StoreUnsafe(ref Iq.Floats(output)[0], 2 * start);
        }
    }

    // In each half, the sum of a's two samples and then that of b's.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Fold(Vector256<float> a, Vector256<float> b) => Avx.UnpackLow(a.AsDouble(), b.AsDouble()).AsSingle() + Avx.UnpackHigh(a.AsDouble(), b.AsDouble()).AsSingle();

    private static double Tap(double samples) => Response(samples / Step) / Step;

    private static double Response(double t) => Bandwidth * Filters.RootRaisedCosine(Bandwidth * t, RollOff) * Filters.Kaiser(t, Symbols, 2.5);
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>A sliding sum of products. The input is longer than the output by one less than the number of taps.</summary>
internal static class Fir
{
    /// <summary>output[n] = Σ taps[k] · input[n + k].</summary>
    public static void Slide(ReadOnlySpan<Iq> input, ReadOnlySpan<Iq> taps, Span<Iq> output, VectorWidth width = VectorWidth.Best)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(input.Length, output.Length + taps.Length - 1);
        width.Run(new Kernel(input, taps, output));
    }

    private readonly ref struct Kernel(ReadOnlySpan<Iq> input, ReadOnlySpan<Iq> taps, Span<Iq> output) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _input = input, _taps = taps;
        private readonly Span<Iq> _output = output;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float source = ref MemoryMarshal.GetReference(Iq.Floats(_input));
            ref float target = ref MemoryMarshal.GetReference(Iq.Floats(_output));
            ReadOnlySpan<Iq> taps = _taps;
            T timesJ = T.Broadcast(new Iq(-1, 1));
            int n = 0;

            // Four vectors at a time hide each other's latency.
            for (; n <= _output.Length - (2 * T.Count); n += 2 * T.Count)
            {
                T a = default, b = default, c = default, d = default, ja = default, jb = default, jc = default, jd = default;
                ref float at = ref Unsafe.Add(ref source, 2 * n);
                foreach (Iq tap in taps)
                {
                    T real = T.Broadcast(tap.I), imaginary = T.Broadcast(tap.Q), w = T.Load(in at, 0), x = T.Load(in at, T.Count), y = T.Load(in at, 2 * T.Count), z = T.Load(in at, 3 * T.Count);
                    a = T.MultiplyAdd(w, real, a);
                    b = T.MultiplyAdd(x, real, b);
                    c = T.MultiplyAdd(y, real, c);
                    d = T.MultiplyAdd(z, real, d);
                    ja = T.MultiplyAdd(w, imaginary, ja);
                    jb = T.MultiplyAdd(x, imaginary, jb);
                    jc = T.MultiplyAdd(y, imaginary, jc);
                    jd = T.MultiplyAdd(z, imaginary, jd);
                    at = ref Unsafe.Add(ref at, 2);
                }

                T.MultiplyAdd(ja.SwapPairs(), timesJ, a).Store(ref target, 2 * n);
                T.MultiplyAdd(jb.SwapPairs(), timesJ, b).Store(ref target, (2 * n) + T.Count);
                T.MultiplyAdd(jc.SwapPairs(), timesJ, c).Store(ref target, (2 * n) + (2 * T.Count));
                T.MultiplyAdd(jd.SwapPairs(), timesJ, d).Store(ref target, (2 * n) + (3 * T.Count));
            }

            for (; n <= _output.Length - (T.Count / 2); n += T.Count / 2)
            {
                T real = default, imaginary = default;
                for (int k = 0; k < taps.Length; k++)
                {
                    T x = T.Load(in source, 2 * (n + k));
                    real = T.MultiplyAdd(x, T.Broadcast(taps[k].I), real);
                    imaginary = T.MultiplyAdd(x, T.Broadcast(taps[k].Q), imaginary);
                }

                T.MultiplyAdd(imaginary.SwapPairs(), timesJ, real).Store(ref target, 2 * n);
            }

            for (; n < _output.Length; n++)
            {
                Iq sum = default;
                for (int k = 0; k < taps.Length; k++)
                    sum += _input[n + k] * taps[k];
                _output[n] = sum;
            }
        }
    }
}

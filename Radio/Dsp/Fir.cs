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

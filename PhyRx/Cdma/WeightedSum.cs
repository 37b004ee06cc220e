using System.Runtime.InteropServices;
using SdrStack.Radio;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Cdma;

/// <summary>The one kernel under the rake: it despreads the pilot at every delay, finds the covariance, and combines the fingers.</summary>
internal static class WeightedSum
{
    /// <summary>The output's length is a multiple of this: three of the widest vectors.</summary>
    public const int Stretch = 24;

    /// <summary>output[n] = Σ weights[k] · input[offsets[k] + n].</summary>
    public static void Of(ReadOnlySpan<Iq> input, ReadOnlySpan<int> offsets, ReadOnlySpan<Iq> weights, Span<Iq> output, VectorWidth width = VectorWidth.Best)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(output.Length % Stretch, 0);
        ArgumentOutOfRangeException.ThrowIfNotEqual(offsets.Length, weights.Length);
        if (output.Length > input.Length || offsets.ContainsAnyExceptInRange(0, input.Length - output.Length))
            throw new ArgumentOutOfRangeException(nameof(offsets), "The sum would reach outside the input.");
        width.Run(new Kernel(input, offsets, weights, output));
    }

    private readonly ref struct Kernel(ReadOnlySpan<Iq> input, ReadOnlySpan<int> offsets, ReadOnlySpan<Iq> weights, Span<Iq> output) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _input = input, _weights = weights;
        private readonly ReadOnlySpan<int> _offsets = offsets;
        private readonly Span<Iq> _output = output;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float source = ref MemoryMarshal.GetReference(Iq.Floats(_input));
            ref float target = ref MemoryMarshal.GetReference(Iq.Floats(_output));
            ReadOnlySpan<int> offsets = _offsets;
            ReadOnlySpan<Iq> weights = _weights[..offsets.Length];
            T timesJ = T.Broadcast(new Iq(-1, 1));
            for (nint n = 0; n < 2 * _output.Length; n += 3 * T.Count)
            {
                T realA = default, realB = default, realC = default, imaginaryA = default, imaginaryB = default, imaginaryC = default;
                for (int k = 0; k < offsets.Length; k++)
                {
                    nint at = n + (2 * (nint)offsets[k]);
                    T i = T.Broadcast(weights[k].I), q = T.Broadcast(weights[k].Q);
                    T a = T.Load(in source, at), b = T.Load(in source, at + T.Count), c = T.Load(in source, at + (2 * T.Count));
                    realA = T.MultiplyAdd(a, i, realA);
                    realB = T.MultiplyAdd(b, i, realB);
                    realC = T.MultiplyAdd(c, i, realC);
                    imaginaryA = T.MultiplyAdd(a, q, imaginaryA);
                    imaginaryB = T.MultiplyAdd(b, q, imaginaryB);
                    imaginaryC = T.MultiplyAdd(c, q, imaginaryC);
                }

                T.MultiplyAdd(imaginaryA.SwapPairs(), timesJ, realA).Store(ref target, n);
                T.MultiplyAdd(imaginaryB.SwapPairs(), timesJ, realB).Store(ref target, n + T.Count);
                T.MultiplyAdd(imaginaryC.SwapPairs(), timesJ, realC).Store(ref target, n + (2 * T.Count));
            }
        }
    }
}

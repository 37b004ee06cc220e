using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>Small whole-span operations on samples.</summary>
internal static class Signal
{
    public static float Energy(ReadOnlySpan<Iq> samples) => TensorPrimitives.SumOfSquares(Iq.Floats(samples));

    public static bool IsSilent(ReadOnlySpan<Iq> samples) => !MemoryMarshal.Cast<Iq, long>(samples).ContainsAnyExcept(0);

    public static void Scale(Span<Iq> samples, float gain) => TensorPrimitives.Multiply(Iq.Floats(samples), gain, Iq.Floats(samples));

    /// <summary>sum += samples.</summary>
    public static void Add(ReadOnlySpan<Iq> samples, Span<Iq> sum) => TensorPrimitives.Add(Iq.Floats(sum), Iq.Floats(samples), Iq.Floats(sum));

    /// <summary>Limits I and Q separately, as a converter does.</summary>
    public static void Clip(Span<Iq> samples, float limit) => TensorPrimitives.Clamp(Iq.Floats(samples), -limit, limit, Iq.Floats(samples));

    /// <summary>How many samples have I or Q within 1% of a converter's limit.</summary>
    public static int CountClipped(ReadOnlySpan<Iq> samples, float limit = 1)
    {
        limit *= 0.99f;
        int count = 0;
        if (!samples.IsEmpty && TensorPrimitives.MaxMagnitudeNumber(Iq.Floats(samples)) is float largest && Math.Abs(largest) >= limit)
        {
            foreach (Iq sample in samples)
                count += Math.Abs(sample.I) >= limit || Math.Abs(sample.Q) >= limit ? 1 : 0;
        }

        return count;
    }

    /// <summary>Mirrors the spectrum.</summary>
    public static void Conjugate(Span<Iq> samples)
    {
        foreach (ref Iq sample in samples)
            sample = sample.Conjugate;
    }

    /// <summary>output = input + offset. May work in place.</summary>
    /// <returns>The sum of the output.</returns>
    public static Iq Offset(ReadOnlySpan<Iq> input, Iq offset, Span<Iq> output, VectorWidth width = VectorWidth.Best)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(output.Length, input.Length);
        Iq sum = default;
        width.Run(new OffsetKernel(input, offset, output, ref sum));
        return sum;
    }

    /// <summary>Σ a[n]·conj(b[n]).</summary>
    public static Iq Correlate(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b, VectorWidth width = VectorWidth.Best)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(b.Length, a.Length);
        Iq sum = default;
        width.Run(new CorrelationKernel(a, b, ref sum));
        return sum;
    }

    private readonly ref struct OffsetKernel(ReadOnlySpan<Iq> input, Iq offset, Span<Iq> output, ref Iq sum) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _input = input;
        private readonly Span<Iq> _output = output;
        private readonly ref Iq _sum = ref sum;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float source = ref MemoryMarshal.GetReference(Iq.Floats(_input));
            ref float target = ref MemoryMarshal.GetReference(Iq.Floats(_output));
            T shift = T.Broadcast(offset), total = default;
            int n = 0;
            for (int last = _input.Length - (T.Count / 2); n <= last; n += T.Count / 2)
            {
                T x = T.Load(in source, 2 * n) + shift;
                x.Store(ref target, 2 * n);
                total += x;
            }

            _sum = total.SumPairs();
            for (; n < _input.Length; n++)
                _sum += _output[n] = _input[n] + offset;
        }
    }

    private readonly ref struct CorrelationKernel(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b, ref Iq sum) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _a = a, _b = b;
        private readonly ref Iq _sum = ref sum;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float a = ref MemoryMarshal.GetReference(Iq.Floats(_a));
            ref float b = ref MemoryMarshal.GetReference(Iq.Floats(_b));
            T straight = default, crossed = default;
            int n = 0;
            for (int last = _a.Length - (T.Count / 2); n <= last; n += T.Count / 2)
            {
                T x = T.Load(in a, 2 * n), y = T.Load(in b, 2 * n);
                straight = T.MultiplyAdd(x, y, straight);
                crossed = T.MultiplyAdd(x, y.SwapPairs(), crossed);
            }

            Iq s = straight.SumPairs(), c = crossed.SumPairs();
            _sum = new(s.I + s.Q, c.Q - c.I);
            for (; n < _a.Length; n++)
                _sum += _a[n] * _b[n].Conjugate;
        }
    }
}

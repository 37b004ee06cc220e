using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>A polyphase filter that reads a signal at evenly spaced fractional positions. It holds no state.</summary>
internal sealed class Interpolator
{
    private const double One = 1L << 32;

    // One row for each phase, with every tap written twice so that it multiplies I and Q alike.
    private readonly float[] _bank;
    private readonly int _phaseBits;

    /// <param name="response">The impulse response, as a function of the distance in input samples.</param>
    /// <param name="taps">Its length, a multiple of 8.</param>
    /// <param name="phases">Positions are rounded to one part in this many of a sample; a power of two.</param>
    public Interpolator(Func<double, double> response, int taps, int phases)
    {
        if (taps % 8 != 0 || !BitOperations.IsPow2(phases))
            throw new ArgumentException("Taps come in eights and phases in powers of two.");
        Reach = taps / 2;
        _phaseBits = BitOperations.Log2((uint)phases);
        _bank = new float[2 * taps * phases];
        for (int phase = 0; phase < phases; phase++)
        {
            for (int tap = 0; tap < taps; tap++)
                _bank.AsSpan(2 * ((phase * taps) + tap), 2).Fill((float)response(tap - Reach + 1 - ((double)phase / phases)));
        }
    }

    /// <summary>Reading at a position touches less than this many samples before it, and one more than this after.</summary>
    public int Reach { get; }

    /// <summary>A Kaiser-windowed low-pass of about 70 dB. Both edges are in cycles for each input sample.</summary>
    public static Interpolator LowPass(double passband, double stopband)
    {
        int taps = 8 * (int)Math.Ceiling(4.4 / (stopband - passband) / 8);
        int phases = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(2, passband * 2048));
        return new(t => Filters.LowPass(t, (passband + stopband) / 2, taps), taps, phases);
    }

    /// <summary>output[n] is the filtered input at <paramref name="position"/> + n·<paramref name="step"/>.</summary>
    public void Read(ReadOnlySpan<Iq> input, double position, double step, Span<Iq> output, VectorWidth width = VectorWidth.Best)
    {
        if (output.IsEmpty)
            return;

        // Positions are 32.32 fixed point. Half a phase is added so that truncation rounds.
        long first = (long)Math.Round((position - Reach + 1) * One) + (1L << (31 - _phaseBits));
        long stride = (long)Math.Round(step * One);
        long last = first + (stride * (output.Length - 1));
        if (first < 0 || stride < 0 || (last >> 32) + (2 * Reach) > input.Length)
            throw new ArgumentOutOfRangeException(nameof(position), "The filter would reach outside the input.");
        width.Run(new Kernel(this, input, output, first, stride));
    }

    private readonly ref struct Kernel(Interpolator filter, ReadOnlySpan<Iq> input, Span<Iq> output, long first, long stride) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _input = input;
        private readonly Span<Iq> _output = output;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float samples = ref MemoryMarshal.GetReference(Iq.Floats(_input));
            ref float bank = ref MemoryMarshal.GetArrayDataReference(filter._bank);
            nint row = 4 * filter.Reach;
            int shift = 32 - filter._phaseBits;
            long position = first, step = stride;
            Span<Iq> output = _output;

            // Between two clocks that nearly agree, a whole group of outputs lies within a phase of its middle one's, and shares its row.
            int n = 0;
            for (int group = 2 * T.Count; n <= output.Length - group && Math.Abs(step - (1L << 32)) * T.Count <= 1L << shift; n += group, position += group * step)
            {
                long middle = position + (T.Count * step), start = (middle >> 32) - T.Count;
                if (start < 0 || start + group - 1 + (2 * filter.Reach) > _input.Length)
                    break;
                ref float input = ref Unsafe.Add(ref samples, 2 * (nint)start), taps = ref Unsafe.Add(ref bank, row * (nint)((middle & uint.MaxValue) >> shift));
                T a = default, b = default, c = default, d = default;
                for (nint k = 0; k < row; k += 2)
                {
                    T tap = T.Broadcast(Unsafe.Add(ref taps, k));
                    a = a.PlusProduct(tap, in input, k);
                    b = b.PlusProduct(tap, in input, k + T.Count);
                    c = c.PlusProduct(tap, in input, k + (2 * T.Count));
                    d = d.PlusProduct(tap, in input, k + (3 * T.Count));
                }

                ref float target = ref Unsafe.As<Iq, float>(ref output[n]);
                a.Store(ref target, 0);
                b.Store(ref target, T.Count);
                c.Store(ref target, 2 * T.Count);
                d.Store(ref target, 3 * T.Count);
            }

            // Two outputs at a time hide each other's latency. An odd last one is worked out twice.
            for (; n < output.Length; n += 2, position += 2 * step)
            {
                int other = Math.Min(n + 1, output.Length - 1);
                long next = position + (other > n ? step : 0);
                ref float inputA = ref Unsafe.Add(ref samples, 2 * (nint)(position >> 32)), inputB = ref Unsafe.Add(ref samples, 2 * (nint)(next >> 32));
                ref float tapsA = ref Unsafe.Add(ref bank, row * (nint)((position & uint.MaxValue) >> shift));
                ref float tapsB = ref Unsafe.Add(ref bank, row * (nint)((next & uint.MaxValue) >> shift));
                T a = default, b = default;
                for (nint k = 0; k < row; k += T.Count)
                {
                    a = a.PlusProduct(T.Load(in tapsA, k), in inputA, k);
                    b = b.PlusProduct(T.Load(in tapsB, k), in inputB, k);
                }

                output[n] = a.SumPairs();
                output[other] = b.SumPairs();
            }
        }
    }
}

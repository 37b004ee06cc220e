using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Air.Coding;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Coding;

/// <summary>
/// Soft-decision Viterbi decoding of a tail-biting code of rate 1/3 with 16 to 64 states. It starts from no known state
/// some way before the block and ends as far after it, going round. If the path does not end the block in the state that
/// it starts it in, it is no code word, and each start state is tried alone.
/// </summary>
internal sealed class TailBitingDecoder
{
    private const int Outputs = 3, LongestRun = 64;
    private const short Impossible = -12000;

    private readonly int _states, _lanes;

    // For each output, its sign on the branches with a 0 input from the lower states. Every other branch has that or its opposite.
    private readonly Aligned<short> _signs, _metrics;

    // For each step, a bit for each even state and then for each odd one, set if it was reached from the upper half.
    private readonly ulong[] _decisions;

    public TailBitingDecoder(ConvolutionalCode code, int longestInput, VectorWidth width = VectorWidth.Best)
    {
        if (code is not { Outputs: Outputs, Memory: >= 4 and <= 6 })
            throw new ArgumentException("The code has three outputs and 16 to 64 states.", nameof(code));
        _states = 1 << code.Memory;
        (_lanes, _signs, _metrics, _decisions) = (Math.Min(width.Shorts(), _states / 2), new(Outputs * _states / 2), new(2 * _states), new ulong[longestInput + (2 * LongestRun)]);
        for (int n = 0; n < _signs.Span.Length; n++)
            _signs.Span[n] = (short)(1 - (2 * code.Output(n / (_states / 2), 2 * n % _states)));
    }

    /// <param name="soft">Punctured bits are passed as 0.</param>
    /// <param name="bits">Receives the input.</param>
    /// <param name="thorough">False skips the slow second try, for a blind search in which most inputs are noise.</param>
    public void Decode(ReadOnlySpan<short> soft, Span<byte> bits, bool thorough = true)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(soft.Length, Outputs * bits.Length);
        (int run, long taken) = (Math.Min(bits.Length, LongestRun), 0);
        Span<short> metrics = _metrics.Span[.._states];
        metrics.Clear();
        Kernels.RunShorts(_lanes, new Steps(this, soft, bits.Length - run, bits.Length + (2 * run), ref taken));
        int end = TraceBack(metrics.IndexOf(System.Numerics.Tensors.TensorPrimitives.Max<short>(metrics)), run + bits.Length, bits[..run]);
        if (TraceBack(end, run, bits) == end || !thorough)
            return;

        long most = long.MinValue;
        for (int state = 0; state < _states; state++)
        {
            metrics.Fill(Impossible);
            (metrics[state], taken) = (0, 0);
            Kernels.RunShorts(_lanes, new Steps(this, soft, 0, bits.Length, ref taken));
            if (taken + metrics[state] > most)
            {
                most = taken + metrics[state];
                TraceBack(state, 0, bits);
            }
        }
    }

    // Goes back through some steps from their end, and returns the state at their start.
    private int TraceBack(int state, int firstStep, Span<byte> bits)
    {
        ReadOnlySpan<ulong> decisions = _decisions.AsSpan(firstStep, bits.Length);
        int top = BitOperations.Log2((uint)_states) - 1;
        for (int k = bits.Length - 1; k >= 0; k--)
        {
            bits[k] = (byte)(state & 1);
            state = (state >> 1) | (((int)(decisions[k] >> ((state << 5) | (state >> 1))) & 1) << top);
        }

        return state;
    }

    // States i and i + half both lead to 2i and 2i + 1. What is taken off the metrics to keep them inside 16 bits is added up.
    private readonly ref struct Steps(TailBitingDecoder owner, ReadOnlySpan<short> soft, int first, int count, ref long taken) : IShortKernel
    {
        private readonly ReadOnlySpan<short> _soft = soft;
        private readonly ref long _taken = ref taken;

        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Run<T>()
            where T : struct, IShorts<T>
        {
            (nint half, nint end, nint at, long taken) = (owner._states / 2, _soft.Length, Outputs * first, 0);
            ref short before = ref owner._metrics.First, after = ref Unsafe.Add(ref before, 2 * half), signs = ref owner._signs.First, soft = ref MemoryMarshal.GetReference(_soft);
            Span<ulong> decisions = owner._decisions.AsSpan(0, count);
            short floor = 0;
            for (int step = 0; step < decisions.Length; step++, at = at + Outputs == end ? 0 : at + Outputs)
            {
                T a = T.Broadcast(Unsafe.Add(ref soft, at)), b = T.Broadcast(Unsafe.Add(ref soft, at + 1)), c = T.Broadcast(Unsafe.Add(ref soft, at + 2)), lowered = T.Broadcast((short)-floor);
                (taken, floor) = (taken + floor, (step & 3) == 0 ? before : (short)0);
                ulong decided = 0;
                for (nint v = 0; v < half; v += T.Count)
                {
                    T branch = (T.Load(in signs, v) * a) + (T.Load(in signs, v + half) * b) + (T.Load(in signs, v + (2 * half)) * c), plus = lowered + branch, minus = lowered - branch;
                    T low = T.Load(in before, v), high = T.Load(in before, v + half), lowToEven = low + plus, highToEven = high + minus, lowToOdd = low + minus, highToOdd = high + plus;
                    T even = T.Max(lowToEven, highToEven), odd = T.Max(lowToOdd, highToOdd);
                    decided |= (T.Exceeds(highToEven, lowToEven) | ((ulong)T.Exceeds(highToOdd, lowToOdd) << 32)) << (int)v;
                    T.Zip(ref even, ref odd);
                    even.Store(ref after, 2 * v);
                    odd.Store(ref after, (2 * v) + T.Count);
                }

                decisions[step] = decided;
                ref short spent = ref before;
                before = ref after;
                after = ref spent;
            }

            MemoryMarshal.CreateSpan(ref before, owner._states).CopyTo(owner._metrics.Span);
            _taken = taken;
        }
    }
}

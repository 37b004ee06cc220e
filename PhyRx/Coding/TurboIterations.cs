using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Air.Coding;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Coding;

/// <summary>
/// Lets a turbo code's two decoders take turns on a block in a <see cref="TurboLayout"/>. Each window's metrics take a run-up
/// through the end of its neighbour, from where they were an iteration before. Without it, 32 windows cost 0.15 dB.
/// </summary>
/// <param name="longestStream">The largest <see cref="TurboLayout.Stream"/> that it is given.</param>
internal sealed class TurboIterations(int longestStream)
{
    private const int Held = 7, MostLanes = 32, Edge = (Held + 1) * MostLanes, RunUp = 24;
    private const short Impossible = -4000, LargestExtrinsic = 1000;

    private readonly Aligned<short> _input = new(longestStream), _moved = new(longestStream), _opinions = new(longestStream), _kept = new(Held * longestStream);

    // Each decoder's metrics where its forward and its backward run-ups start; and those that are being worked on.
    private readonly Aligned<short> _edges = new(4 * Edge), _metrics = new(Edge);
    private readonly byte[] _octets = new byte[(longestStream / 8) + 16];

    /// <summary>Iterates until the decoded bits end in their own check.</summary>
    /// <param name="layout">How the block lies.</param>
    /// <param name="soft">Each within <see cref="SoftBits.Limit"/>.</param>
    /// <param name="check">Tried after each half of an iteration; without one, all iterations are run.</param>
    /// <param name="iterations">The most whole iterations.</param>
    /// <param name="octets">The block, first bit highest, until the next call.</param>
    /// <returns>Whether the check holds.</returns>
    public bool Decode(TurboLayout layout, ReadOnlySpan<short> soft, Crc? check, int iterations, out ReadOnlySpan<byte> octets)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(layout.Stream, longestStream);
        octets = _octets.AsSpan((layout.Padding + 7) / 8);
        soft = soft[..layout.Length];
        _edges.Span.Clear();
        for (int half = 0; half < 2 * iterations; half++)
        {
            Kernels.RunShorts(layout.Lanes, new Turn(this, layout, soft, half));
            if (check is not null || half == (2 * iterations) - 1)
                Kernels.RunShorts(layout.Lanes, new Decision(this, layout));
            if (check?.HoldsPacked(octets, layout.Size) == true)
                return true;
        }

        return false;
    }

    // From each state, the tail's three steps to state 0 end the last window.
    private static void PinEnd(TurboLayout layout, int decoder, ReadOnlySpan<short> soft, Span<short> ends)
    {
        int width = 1 + layout.Parities;
        ReadOnlySpan<short> tail = soft[(layout.Tails + (3 * width * decoder))..];
        for (int state = 1; state <= Held; state++)
        {
            int metric = 0;
            for (int at = 0, left = state; left != 0; at += width, left >>= 1)
                metric -= (((left ^ (left >> 1)) & 1) * tail[at]) + (((left ^ (left >> 2)) & 1) * tail[at + 1]) + (width == 3 ? (int.PopCount(left) & 1) * tail[at + 2] : 0);
            ends[((state - 1) * layout.Lanes) + layout.Windows - 1] = (short)metric;
        }
    }

    private readonly ref struct Turn(TurboIterations owner, TurboLayout layout, ReadOnlySpan<short> soft, int half) : IShortKernel
    {
        private readonly ReadOnlySpan<short> _soft = soft;

        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Run<T>()
            where T : struct, IShorts<T>
        {
            ref short systematic = ref MemoryMarshal.GetReference(_soft), input = ref owner._input.First, opinions = ref owner._opinions.First;
            nint length = layout.Stream;
            T highest = T.Broadcast(LargestExtrinsic), lowest = T.Broadcast(-LargestExtrinsic);
            if (half == 0)
                _soft[..layout.Stream].CopyTo(owner._input.Span);

            // Three quarters of what the last decoder added go to the next, since max-log is too sure of itself.
            for (nint at = half > 0 ? 0 : length; at < length; at += T.Count)
            {
                T extrinsic = T.Load(in opinions, at) - T.Load(in input, at);
                (T.Load(in systematic, at) + T.Max(T.Min(extrinsic - (extrinsic >> 2), highest), lowest)).Store(ref input, at);
            }

            if ((half & 1) == 0)
            {
                Sweep<T>(ref input, ref opinions);
                return;
            }

            ref short moved = ref owner._moved.First;
            int[] sources = layout.Sources;
            ref short moves = ref MemoryMarshal.GetReference(layout.Moves.AsSpan());
            bool byRows = layout.Moves is not null;
            for (int n = 0; byRows && n < sources.Length; n++)
                T.Load(in input, sources[n]).Permute(T.Load(in moves, n * T.Count)).Store(ref moved, n * T.Count);
            for (int n = 0; !byRows && n < sources.Length; n++)
                Unsafe.Add(ref moved, n) = Unsafe.Add(ref input, sources[n]);
            Sweep<T>(ref moved, ref moved);
            for (int n = 0; byRows && n < sources.Length; n++)
                T.Load(in moved, n * T.Count).Permute(T.Load(in moves, length + (n * T.Count))).Store(ref opinions, sources[n]);
            for (int n = 0; !byRows && n < sources.Length; n++)
                Unsafe.Add(ref opinions, sources[n]) = Unsafe.Add(ref moved, n);
        }

        private void Sweep<T>(ref short input, ref short opinions)
            where T : struct, IShorts<T>
        {
            if (layout.Parities == 1)
                Sweep<T, OneParity>(ref input, ref opinions);
            else
                Sweep<T, TwoParities>(ref input, ref opinions);
        }

        private void Sweep<T, TParities>(ref short input, ref short opinions)
            where T : struct, IShorts<T>
            where TParities : struct, IParities
        {
            ref short parity = ref Unsafe.Add(ref MemoryMarshal.GetReference(_soft), (1 + ((half & 1) * layout.Parities)) * layout.Stream);
            Span<short> edges = owner._edges.Span.Slice(2 * (half & 1) * Edge, 2 * Edge), metrics = owner._metrics.Span[..((Held + 1) * T.Count)];
            (nint second, nint near) = (layout.Stream, layout.Windows == 1 ? 0 : RunUp * T.Count);
            nint far = layout.Stream - near;
            ref short now = ref metrics[0], kept = ref owner._kept.First;

            // A run-up's result goes to the neighbour's lane. What crosses into another state's vector is pinned over.
            edges.Slice(Edge, metrics.Length).CopyTo(metrics);
            TurboTrellis<T, TParities>.Backward(ref input, ref parity, second, near, ref now, ref kept);
            metrics[1..].CopyTo(metrics);
            PinEnd(layout, half & 1, _soft, metrics);
            TurboTrellis<T, TParities>.Backward(ref Unsafe.Add(ref input, near), ref Unsafe.Add(ref parity, near), second, far, ref now, ref Unsafe.Add(ref kept, Held * near));
            metrics.CopyTo(edges[Edge..]);
            TurboTrellis<T, TParities>.Backward(ref input, ref parity, second, near, ref now, ref kept);

            edges[..metrics.Length].CopyTo(metrics);
            TurboTrellis<T, TParities>.RunUp(ref Unsafe.Add(ref input, far), ref Unsafe.Add(ref parity, far), second, near, ref now);
            metrics[..^1].CopyTo(metrics[1..]);
            for (int state = 0; state < Held; state++)
                metrics[state * T.Count] = Impossible;
            TurboTrellis<T, TParities>.Forward(ref input, ref parity, second, far, ref now, ref kept, ref opinions);
            metrics.CopyTo(edges);
            TurboTrellis<T, TParities>.Forward(ref Unsafe.Add(ref input, far), ref Unsafe.Add(ref parity, far), second, near, ref now, ref Unsafe.Add(ref kept, Held * far), ref Unsafe.Add(ref opinions, far));
        }
    }

    // A bit of which nothing is known is taken for 1, since a block of zeros would pass its check.
    private readonly ref struct Decision(TurboIterations owner, TurboLayout layout) : IShortKernel
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Run<T>()
            where T : struct, IShorts<T>
        {
            const int Word = 16;
            (nint length, T one) = (layout.Stream, T.Broadcast(1));
            ref short opinions = ref owner._opinions.First, words = ref owner._moved.First;
            for (nint first = 0; first < length; first += Word * T.Count)
            {
                T word = default;
                for (nint at = first, end = Math.Min(length, first + (Word * T.Count)); at < end; at += T.Count)
                    word = word + word - ((T.Load(in opinions, at) - one) >> 15);
                word.Store(ref words, first >> 4);
            }

            // The padding is lengthened to whole octets. Fewer than eight bits wait between words.
            (uint pending, int count, int rest, nint whole) = (0, -layout.Padding & 7, layout.Rows % Word, layout.Rows / Word * T.Count);
            ref byte next = ref MemoryMarshal.GetArrayDataReference(owner._octets);
            for (int window = 0, windows = layout.Windows; window < windows; window++)
            {
                for (nint at = window; at < whole; at += T.Count, next = ref Unsafe.Add(ref next, 2))
                {
                    pending = (pending << Word) | (ushort)Unsafe.Add(ref words, at);
                    Unsafe.WriteUnaligned(ref next, BinaryPrimitives.ReverseEndianness((ushort)(pending >> count)));
                }

                (pending, count) = (rest == 0 ? pending : (pending << rest) | (ushort)Unsafe.Add(ref words, whole + window), count + rest);
                Unsafe.WriteUnaligned(ref next, BinaryPrimitives.ReverseEndianness((uint)((ulong)pending << (32 - count))));
                next = ref Unsafe.Add(ref next, count >> 3);
                count &= 7;
            }
        }
    }
}

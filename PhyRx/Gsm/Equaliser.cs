using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrStack.PhyRx.Coding;

namespace SdrStack.PhyRx.Gsm;

/// <summary>
/// A 16-state max-log-MAP equaliser on Ungerboeck's metric. For symbols a = ±1 it weighs
/// Σ a[k]·(matched[k] − Σ coupling[m]·a[k−1−m]), which is real even though the channel is complex.
/// The metric reads the same backwards, so one recursion runs in from both ends at once. A state is four symbols, so
/// the two need meet only at every fourth.
/// </summary>
internal sealed class Equaliser(int longest)
{
    public const int Memory = 4;

    /// <summary>The channel's energy in the units of the inputs, so also the largest coupling.</summary>
    public const int Unit = 256;

    /// <summary>The largest matched value. It also marks a known symbol.</summary>
    public const short Certain = 1600;

    // The metrics after each group of four symbols. Bit 0 of a state is the symbol that came last, and is set for −1.
    private readonly (Vector128<short> Even, Vector128<short> Odd)[] _forward = new (Vector128<short>, Vector128<short>)[longest / Memory];
    private readonly (Vector128<short> Even, Vector128<short> Odd)[] _backward = new (Vector128<short>, Vector128<short>)[longest / Memory];

    private static Vector128<short> Bit0 => Vector128.Create(1, -1, 1, -1, 1, -1, 1, -1);

    private static Vector128<short> Bit1 => Vector128.Create(1, 1, -1, -1, 1, 1, -1, -1);

    private static Vector128<short> Bit2 => Vector128.Create(1, 1, 1, 1, -1, -1, -1, -1);

    /// <summary>For each symbol, the best metric with +1 there less the best with −1. Their number is a multiple of <see cref="Memory"/>.</summary>
    public void Run(ReadOnlySpan<short> matched, ReadOnlySpan<short> coupling, Span<short> margins)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(matched.Length % Memory, 0);
        var forward = _forward.AsSpan(0, matched.Length / Memory);
        var backward = _backward.AsSpan(0, forward.Length);

        // What a state's symbols do to the next one, and to each other. The oldest is +1 in the low half and −1 in the high.
        Vector128<short> recent = (Bit0 * coupling[0]) + (Bit1 * coupling[1]) + (Bit2 * coupling[2]), oldest = Vector128.Create(coupling[3]);
        Vector128<short> amongRecent = (Bit1 * (Bit0 + Bit2) * coupling[0]) + (Bit0 * Bit2 * coupling[1]), withOldest = (Bit2 * coupling[0]) + (Bit1 * coupling[1]) + (Bit0 * coupling[2]);

        Own(matched[^1], matched[^2], matched[^3], matched[^4], amongRecent, withOldest, out Vector128<short> low, out Vector128<short> high);
        Trellis.Deinterleave(low, high, out Vector128<short> backEven, out Vector128<short> backOdd);
        Recurse(matched, recent + oldest, recent - oldest, backEven, backOdd);

        Vector128<short> reversal = Vector128.Create((short)0, 4, 2, 6, 1, 5, 3, 7);
        for (int group = 0; group < forward.Length; group++)
        {
            // Both recursions have counted the group's own terms.
            ReadOnlySpan<short> four = matched.Slice(Memory * group, Memory);
            Own(four[0], four[1], four[2], four[3], amongRecent, withOldest, out Vector128<short> ownLow, out Vector128<short> ownHigh);
            Trellis.Interleave(forward[group].Even, forward[group].Odd, out low, out high);
            low += Vector128.Shuffle(backward[group].Even, reversal) - ownLow;
            high += Vector128.Shuffle(backward[group].Odd, reversal) - ownHigh;
            long packed = Margins(low - Trellis.First(low), high - Trellis.First(low)).AsInt64().ToScalar();
            MemoryMarshal.Write(MemoryMarshal.AsBytes(margins.Slice(Memory * group, Memory)), packed);
        }
    }

    private void Recurse(ReadOnlySpan<short> matched, Vector128<short> fromLow, Vector128<short> fromHigh, Vector128<short> backEven, Vector128<short> backOdd)
    {
        var forward = _forward.AsSpan(0, matched.Length / Memory);
        var backward = _backward.AsSpan(0, forward.Length);
        Vector128<short> even = default, odd = default;
        for (int group = 0; group < forward.Length; group++)
        {
            // The backward recursion starts a group ahead, and its last steps are not kept.
            int last = forward.Length - 1 - group;
            backward[last] = (backEven, backOdd);
            ReadOnlySpan<short> ahead = matched.Slice(Memory * group, Memory), behind = matched.Slice(Memory * Math.Max(last - 1, 0), Memory);
            Step(ahead[0], fromLow, fromHigh, ref even, ref odd);
            Step(behind[3], fromLow, fromHigh, ref backEven, ref backOdd);
            Step(ahead[1], fromLow, fromHigh, ref even, ref odd);
            Step(behind[2], fromLow, fromHigh, ref backEven, ref backOdd);
            Step(ahead[2], fromLow, fromHigh, ref even, ref odd);
            Step(behind[1], fromLow, fromHigh, ref backEven, ref backOdd);
            Step(ahead[3], fromLow, fromHigh, ref even, ref odd);
            Step(behind[0], fromLow, fromHigh, ref backEven, ref backOdd);
            (odd, backOdd) = (odd - Trellis.First(even), backOdd - Trellis.First(backEven));
            (even, backEven) = (even - Trellis.First(even), backEven - Trellis.First(backEven));
            forward[group] = (even, odd);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step(short matched, Vector128<short> lowInterference, Vector128<short> highInterference, ref Vector128<short> even, ref Vector128<short> odd)
    {
        Vector128<short> fromLow = Vector128.Create(matched) - lowInterference, fromHigh = Vector128.Create(matched) - highInterference;
        Trellis.Interleave(even, odd, out Vector128<short> low, out Vector128<short> high);
        even = Vector128.Max(low + fromLow, high + fromHigh);
        odd = Vector128.Max(low - fromLow, high - fromHigh);
    }

    // Each state's metric if its four symbols, oldest first, were all that there is.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Own(short first, short second, short third, short fourth, Vector128<short> amongRecent, Vector128<short> withOldest, out Vector128<short> low, out Vector128<short> high)
    {
        Vector128<short> recent = (Bit2 * second) + (Bit1 * third) + (Bit0 * fourth) - amongRecent, oldest = Vector128.Create(first) - withOldest;
        (low, high) = (recent + oldest, recent - oldest);
    }

    // From the metrics of 16 states, the margins of their four symbols, oldest first, in the low lanes.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> Margins(Vector128<short> low, Vector128<short> high)
    {
        Trellis.Deinterleave(low, high, out Vector128<short> even, out Vector128<short> odd);
        Trellis.Deinterleave(Vector128.Max(even, odd), Vector128.Shuffle(Vector128.Max(low, high), Vector128.Create((short)0, 4, 1, 5, 2, 6, 3, 7)), out even, out odd);

        // The best for each value of the older two symbols, then of the newer two.
        Vector128<short> pairs = Vector128.Max(even, odd);
        Vector128<short> best = Vector128.Max(Vector128.Shuffle(pairs, Vector128.Create((short)0, 0, 4, 4, 2, 1, 6, 5)), Vector128.Shuffle(pairs, Vector128.Create((short)1, 2, 5, 6, 3, 3, 7, 7)));
        return best - Vector128.Shuffle(best.AsInt64(), Vector128.Create(1L, 0)).AsInt16();
    }
}

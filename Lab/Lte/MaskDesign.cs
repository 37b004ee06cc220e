using SdrStack.Air.Lte;
using SdrStack.PhyTx.Coding;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>What tells a set's masks apart. Each list runs first to second, first to third, second to third.</summary>
/// <param name="Masks">In binary.</param>
/// <param name="Distances">Hamming distances.</param>
/// <param name="Diversity">The shortest error burst that turns one mask into another.</param>
/// <param name="CodedDistances">The distances among the 1,920 bits that are sent.</param>
internal sealed record MaskReport(IReadOnlyList<string> Masks, IReadOnlyList<int> Distances, int Diversity, IReadOnlyList<int> CodedDistances);

/// <summary>Judges and builds sets of antenna masks.</summary>
internal static class MaskDesign
{
    private const int Length = MaskSet.Bits, SentBits = 1920, MotherBits = 3 * (Mib.Bits + Length);

    public static ushort Parse(string text) => text.Length == Length && text.All(digit => digit is '0' or '1')
        ? Convert.ToUInt16(text, 2)
        : throw new BadInputException($"'{text}' is no mask; write {Length} binary digits, such as 0101010101010101");

    public static MaskReport Judge(MaskSet set) => new(
        [.. new[] { set.One, set.Two, set.Four }.Select(mask => $"{mask:b16}")], [.. set.Differences.Select(bits => int.PopCount(bits))],
        set.Differences.Min(bits => bits == 0 ? 0 : int.Log2(bits) - int.TrailingZeroCount(bits) + 1), [.. set.Differences.Select(CodedWeight)]);

    /// <summary>The second mask has ones in the first two parts, and the third in the first and the last.</summary>
    public static MaskSet Partition(params int[] parts) => parts is [>= 0 and int a, >= 0 and int b, >= 0 and int c] && (long)a + b + c == Length
        ? new(0, (ushort)(0xFFFF << c), (ushort)((0xFFFF << (b + c)) | ((1 << c) - 1)))
        : throw new BadInputException($"a partition is three lengths that add up to {Length}, such as 6,5,5");

    /// <summary>Starts from ones and from an alternating pattern, and at some places inserts a 0 into the one and a 1 into the other.</summary>
    public static MaskSet Insert(params int[] places)
    {
        if (places.Any(place => place is < 0 or >= Length))
            throw new BadInputException($"bits are inserted at places from 0 to {Length - 1}");
        (int two, int four) = (0, 0);
        for (int place = 0, pattern = 0; place < Length; place++)
            (two, four) = places.Contains(place) ? (two << 1, (four << 1) | 1) : ((two << 1) | 1, (four << 1) | (pattern++ & 1));
        return new(0, (ushort)two, (ushort)four);
    }

    public static MaskSet Scramble(MaskSet set, ushort with) => Each(set, mask => mask ^ with);

    /// <summary>Place k of each new mask is place order[k] of the old.</summary>
    public static MaskSet Permute(MaskSet set, int[] order) => order.Order().SequenceEqual(Enumerable.Range(0, Length))
        ? Each(set, mask => order.Aggregate(0, (moved, place) => (moved << 1) | ((mask >> (Length - 1 - place)) & 1)))
        : throw new BadInputException($"a permutation names each place from 0 to {Length - 1} once");

    /// <summary>The set whose least distance, before or after coding, is greatest; of several, the one with the greatest sum.</summary>
    public static MaskSet Search(bool coded)
    {
        int[] weights = [.. Enumerable.Range(0, 1 << Length).Select(bits => coded ? CodedWeight((ushort)bits) : int.PopCount(bits))];
        int[] heavy = [.. Enumerable.Range(1, ushort.MaxValue).OrderByDescending(bits => weights[bits])];
        (MaskSet best, int least, int sum) = (default, 0, 0);
        for (int second = 1; second < heavy.Length && weights[heavy[second]] >= least; second++)
        {
            for (int first = 0; first < second; first++)
            {
                (int a, int b, int c) = (weights[heavy[first]], weights[heavy[second]], weights[heavy[first] ^ heavy[second]]);
                if (Math.Min(b, c) > least || (Math.Min(b, c) == least && a + b + c > sum))
                    (best, least, sum) = (new(0, (ushort)heavy[first], (ushort)heavy[second]), Math.Min(b, c), a + b + c);
            }
        }

        return best;
    }

    private static MaskSet Each(MaskSet set, Func<int, int> change) => new((ushort)change(set.One), (ushort)change(set.Two), (ushort)change(set.Four));

    // The code is linear, so two masks lie as far apart as their difference weighs. Each coded bit is sent 16 times.
    private static int CodedWeight(ushort difference)
    {
        Span<byte> sent = stackalloc byte[MotherBits];
        ControlEncoder.Encode(stackalloc byte[Mib.Bits], difference, sent);
        return sent.Count((byte)1) * (SentBits / MotherBits);
    }
}

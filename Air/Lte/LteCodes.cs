using System.Collections.Concurrent;
using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte;

/// <summary>The checks and the convolutional code of TS 36.212 clause 5.1.</summary>
internal static class LteCodes
{
    public static Crc Crc24A { get; } = Crc.Plain(24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0);

    public static Crc Crc24B { get; } = Crc.Plain(24, 23, 6, 5, 1, 0);

    public static Crc Crc16 { get; } = Crc.Plain(16, 12, 5, 0);

    /// <summary>133, 171 and 165 in octal, tail-biting.</summary>
    public static ConvolutionalCode TailBiting { get; } = new([0, 2, 3, 5, 6], [0, 1, 2, 3, 6], [0, 1, 2, 4, 6]);
}

/// <summary>How a transport block and its check are cut into code blocks, clause 5.1.2. The smaller ones come first.</summary>
internal readonly record struct Segmentation(int Blocks, int LargerSize, int SmallerBlocks, int SmallerSize, int Filler)
{
    private const int Largest = 6144;

    private static readonly int[] Sizes = [.. TurboInterleaver.Sizes];

    /// <summary>The bits of each block's own check, which a single block goes without.</summary>
    public int CheckBits => Blocks > 1 ? LteCodes.Crc24B.Length : 0;

    public static Segmentation Of(int bits)
    {
        int blocks = bits <= Largest ? 1 : (bits + Largest - 25) / (Largest - 24), total = bits + (blocks > 1 ? 24 * blocks : 0);
        int found = Array.BinarySearch(Sizes, (total + blocks - 1) / blocks), index = found < 0 ? ~found : found, larger = Sizes[index];
        int smaller = blocks > 1 ? Sizes[index - 1] : 0, smallerBlocks = blocks > 1 ? ((blocks * larger) - total) / (larger - smaller) : 0;
        return new(blocks, larger, smallerBlocks, smaller, ((blocks - smallerBlocks) * larger) + (smallerBlocks * smaller) - total);
    }

    public int Size(int block) => block < SmallerBlocks ? SmallerSize : LargerSize;

    /// <summary>A block's share of the sent bits, which go in units of the bits in a symbol times the layers. Clause 5.1.4.1.2.</summary>
    public int SentBits(int block, int total, int unit) => unit * ((total / unit / Blocks) + (block < Blocks - (total / unit % Blocks) ? 0 : 1));
}

/// <summary>
/// Rate matching, clause 5.1.4, as a circular buffer of places. Coded bits are numbered with the three streams
/// interleaved, so bit k of stream i is 3k + i. The soft buffer is taken to be unlimited.
/// </summary>
internal sealed class RateMatching
{
    private const int Columns = 32;

    private static readonly ConcurrentDictionary<int, RateMatching> Turbos = [], Convolutionals = [];

    private readonly int[] _starts;

    private RateMatching(int[] withNulls, int[] starts) =>
        (Places, _starts) = ([.. withNulls.Where(place => place >= 0)], [.. starts.Select(start => withNulls.Take(start).Count(place => place >= 0))]);

    public int[] Places { get; }

    /// <param name="size">K. Each stream has four more bits, for the tails.</param>
    public static RateMatching Turbo(int size) => Turbos.GetOrAdd(size, static size =>
    {
        int[] Stream(int i, int shift) => [.. Interleave(size + 4, 0, shift).Select(k => k < 0 ? -1 : (3 * k) + i)];
        int[] buffer = [.. Stream(0, 0), .. Stream(1, 0).Zip(Stream(2, 1)).SelectMany(pair => new[] { pair.First, pair.Second })];
        int rows = buffer.Length / (3 * Columns);
        return new(buffer, [.. Enumerable.Range(0, 4).Select(version => rows * ((24 * version) + 2))]);
    });

    public static RateMatching Convolutional(int size) => Convolutionals.GetOrAdd(size, static size =>
        new([.. Enumerable.Range(0, 3).SelectMany(i => ControlOrder(size).Select(k => (3 * k) + i))], [0]));

    /// <summary>The convolutional code's sub-block interleaver, which also orders the PDCCH's quadruplets.</summary>
    public static IEnumerable<int> ControlOrder(int count) => Interleave(count, 1, 0).Where(k => k >= 0);

    /// <summary>Where among the <see cref="Places"/> a redundancy version starts.</summary>
    public int Start(int version) => _starts[version];

    // The turbo code's columns are read in bit-reversed order, and the convolutional code's from half-way along it.
    private static IEnumerable<int> Interleave(int count, int columnFlip, int shift)
    {
        int rows = (count + Columns - 1) / Columns, size = rows * Columns;
        static int Reversed(int column) => Enumerable.Range(0, 5).Sum(bit => ((column >> bit) & 1) << (4 - bit));
        return Enumerable.Range(0, size).Select(k => (((Reversed(k / rows) ^ columnFlip) + (Columns * (k % rows)) + shift) % size) - (size - count));
    }
}

namespace SdrStack.Air.Coding;

/// <summary>How a transport block and its check are cut into code blocks, TS 36.212 clause 5.1.2. The smaller ones come first.</summary>
internal readonly record struct Segmentation(int Blocks, int LargerSize, int SmallerBlocks, int SmallerSize, int Filler)
{
    /// <summary>The largest code block.</summary>
    public const int Largest = 6144;

    private static ReadOnlySpan<int> Sizes => QuadraticInterleaver.Sizes;

    /// <summary>The bits of each block's own check, which a single block goes without.</summary>
    public int CheckBits => Blocks > 1 ? TransportCodes.Crc24B.Length : 0;

    public static Segmentation Of(int bits)
    {
        int blocks = bits <= Largest ? 1 : (bits + Largest - 25) / (Largest - 24), total = bits + (blocks > 1 ? 24 * blocks : 0);
        int found = Sizes.BinarySearch((total + blocks - 1) / blocks), index = found < 0 ? ~found : found, larger = Sizes[index];
        int smaller = blocks > 1 ? Sizes[index - 1] : 0, smallerBlocks = blocks > 1 ? ((blocks * larger) - total) / (larger - smaller) : 0;
        return new(blocks, larger, smallerBlocks, smaller, ((blocks - smallerBlocks) * larger) + (smallerBlocks * smaller) - total);
    }

    public int Size(int block) => block < SmallerBlocks ? SmallerSize : LargerSize;

    /// <summary>A block's share of the sent bits, which go in units of the bits in a symbol times the layers. Clause 5.1.4.1.2.</summary>
    public int SentBits(int block, int total, int unit) => unit * ((total / unit / Blocks) + (block < Blocks - (total / unit % Blocks) ? 0 : 1));
}

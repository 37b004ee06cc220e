namespace SdrStack.Air.Lte;

/// <summary>The master information block's 24 bits, first bit highest.</summary>
internal readonly record struct Mib(int Word)
{
    public const int Bits = 24;

    /// <summary>It is coded once for this many frames, each of which carries a part.</summary>
    public const int Frames = 4;

    /// <summary>The first of those frames.</summary>
    public int FirstFrame => ((Word >> 10) & 0xFF) * Frames;

    private static ReadOnlySpan<int> PhichSixths => [1, 3, 6, 12];

    public static Mib Of(LteCell cell, int frame) =>
        new((LteCell.Bandwidths.IndexOf(cell.ResourceBlocks) << 21) | (cell.ExtendedPhich ? 1 << 20 : 0) | (PhichSixths.IndexOf(cell.PhichSixths) << 18) | ((frame / Frames % 256) << 10));

    /// <summary>The PBCH's resource elements in subframe 0, as symbol · subcarriers + subcarrier. It always leaves room for four ports.</summary>
    public static int[] Elements(LteCell cell) => [.. Enumerable.Range(cell.SymbolsPerSlot, 4)
        .SelectMany(symbol => Enumerable.Range(cell.FirstCentral, LteCell.CentralSubcarriers).Where(k => !cell.IsReference(4, symbol, k)).Select(k => (symbol * cell.Subcarriers) + k))];

    /// <returns>Null if it names no bandwidth.</returns>
    public LteCell? Describe(LteCell cell) => Word >> 21 >= LteCell.Bandwidths.Length ? null : cell with
    {
        ResourceBlocks = LteCell.Bandwidths[Word >> 21],
        ExtendedPhich = (Word >> 20 & 1) != 0,
        PhichSixths = PhichSixths[(Word >> 18) & 3],
    };
}

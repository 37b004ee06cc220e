using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte;

/// <summary>Where a subframe's control channels lie, TS 36.211 clauses 6.7 to 6.9. Elements are symbol · subcarriers + subcarrier.</summary>
internal sealed class ControlRegion
{
    public const int CceElements = 36;

    /// <param name="cell">The cell.</param>
    /// <param name="subframe">0 to 9.</param>
    /// <param name="cfi">1 to 3.</param>
    /// <param name="phichFactor">m_i, which is 1 in FDD.</param>
    public ControlRegion(LteCell cell, int subframe, int cfi, int phichFactor)
    {
        Symbols = cfi + (cell.ResourceBlocks <= 10 ? 1 : 0);
        List<(int Symbol, int First)>[] groups = [.. Enumerable.Range(0, Math.Max(Symbols, 3)).Select(symbol => Groups(cell, symbol).ToList())];
        groups[0].RemoveAll(PcfichGroups(cell).Contains);

        bool shortened = cell is { ExtendedPhich: true, IsTdd: true } && subframe % 5 == 1;
        List<(int Symbol, int First)> phich = [];
        for (int unit = 0; unit < phichFactor * PhichPlace.Units(cell); unit++)
        {
            for (int i = 0; i < 3; i++)
            {
                List<(int, int)> free = groups[!cell.ExtendedPhich ? 0 : shortened ? ((unit / 2) + i + 1) % 2 : i];
                phich.Add(free[((cell.Pci * free.Count / groups[shortened ? 1 : 0].Count) + unit + (i * free.Count / 3)) % free.Count]);
            }
        }

        Phich = [.. phich.SelectMany(group => Elements(cell, group))];
        (int Symbol, int First)[] left = [.. groups.Take(Symbols).SelectMany(each => each).Except(phich).OrderBy(group => group.First).ThenBy(group => group.Symbol)];
        int[] order = [.. RateMatching.ControlOrder(left.Length)];
        Pdcch = [.. Enumerable.Range(0, left.Length).OrderBy(i => order[(i + cell.Pci) % left.Length]).SelectMany(i => Elements(cell, left[i]))];
    }

    /// <summary>How many symbols come before the PDSCH.</summary>
    public int Symbols { get; }

    /// <summary>The elements of the control channel elements, in order.</summary>
    public int[] Pdcch { get; }

    /// <summary>The twelve elements of each PHICH mapping unit.</summary>
    public int[] Phich { get; }

    public int Cces => Pdcch.Length / CceElements;

    public static int[] Pcfich(LteCell cell) => [.. PcfichGroups(cell).SelectMany(group => Elements(cell, group))];

    /// <summary>One of the 32 bits that stand for a CFI.</summary>
    public static int PcfichBit(int cfi, int n) => n % 3 == cfi - 1 ? 0 : 1;

    /// <summary>Where a DCI may lie, TS 36.213 clause 9.1.1.</summary>
    /// <param name="subframe">0 to 9.</param>
    /// <param name="rnti">Whose own search space; null for the common one.</param>
    /// <param name="places">Room for 16.</param>
    /// <returns>The part that was filled with first CCEs and lengths.</returns>
    public Span<(int First, int Length)> Candidates(int subframe, int? rnti, Span<(int First, int Length)> places)
    {
        (long y, int count) = (rnti ?? 0, 0);
        for (int k = 0; k <= subframe; k++)
            y = 39827 * y % 65537;
        for (int length = 8; length >= (rnti is null ? 4 : 1); length /= 2)
        {
            for (int m = 0; m < Math.Min(Cces / length, rnti is null ? 16 / length : length > 2 ? 2 : 6); m++)
                places[count++] = ((int)((y + m) % (Cces / length)) * length, length);
        }

        return places[..count];
    }

    private static IEnumerable<(int Symbol, int First)> PcfichGroups(LteCell cell) =>
        Enumerable.Range(0, 4).Select(i => (0, 6 * ((cell.Pci + (i * cell.ResourceBlocks / 2)) % (2 * cell.ResourceBlocks))));

    // A single port leaves room for two.
    private static int Width(LteCell cell, int symbol) => cell.FirstReference(0, symbol) is not null || (cell.Ports == 4 && symbol == 1) ? 6 : 4;

    private static IEnumerable<(int Symbol, int First)> Groups(LteCell cell, int symbol) =>
        Enumerable.Range(0, cell.Subcarriers / Width(cell, symbol)).Select(n => (symbol, n * Width(cell, symbol)));

    private static IEnumerable<int> Elements(LteCell cell, (int Symbol, int First) group) => Enumerable.Range(group.First, Width(cell, group.Symbol))
        .Where(k => !cell.IsReference(Math.Max(2, cell.Ports), group.Symbol, k)).Select(k => (group.Symbol * cell.Subcarriers) + k);
}

/// <summary>A cell's control regions, each worked out when it is first needed.</summary>
internal sealed class ControlRegions(LteCell cell)
{
    private readonly ControlRegion?[,,] _known = new ControlRegion?[2, 4, 3];

    /// <summary>Works them all out now.</summary>
    public void Prepare()
    {
        for (int subframe = 0; subframe < LteCell.Subframes; subframe++)
        {
            for (int cfi = 1; cfi <= 3 && cell.DownlinkSymbols(subframe) > 0; cfi++)
                Of(subframe, cfi, cell.Tdd?.PhichFactor(subframe) ?? 1);
        }
    }

    public ControlRegion Of(int subframe, int cfi, int phichFactor) => _known[cell.ExtendedPhich && subframe % 5 == 1 ? 1 : 0, cfi, phichFactor] ??= new(cell, subframe, cfi, phichFactor);
}

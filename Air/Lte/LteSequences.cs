namespace SdrStack.Air.Lte;

/// <summary>What starts the scrambling sequence for each of its uses, TS 36.211 clauses 5 and 6.</summary>
internal static class Seeds
{
    public static int Reference(LteCell cell, int subframe, int symbol)
    {
        (int slot, int l) = ((2 * subframe) + (symbol / cell.SymbolsPerSlot), symbol % cell.SymbolsPerSlot);
        return ((((7 * (slot + 1)) + l + 1) * ((2 * cell.Pci) + 1)) << 10) + (2 * cell.Pci) + (cell.ExtendedPrefix ? 0 : 1);
    }

    /// <summary>The PHICH's is the same.</summary>
    public static int Pcfich(LteCell cell, int subframe) => (((subframe + 1) * ((2 * cell.Pci) + 1)) << 9) + cell.Pci;

    public static int Pdcch(LteCell cell, int subframe) => (subframe << 9) + cell.Pci;

    public static int Pucch(LteCell cell, int subframe, int rnti) => (((subframe + 1) * ((2 * cell.Pci) + 1)) << 16) + rnti;

    /// <summary>The PUSCH's is the same.</summary>
    public static int Pdsch(LteCell cell, int subframe, int rnti) => (rnti << 14) + (subframe << 9) + cell.Pci;
}

/// <summary>The synchronisation signals, TS 36.211 clause 6.11. Each takes the 62 subcarriers nearest the centre.</summary>
internal static class SyncSignals
{
    public const int Length = 62, Sectors = 3, Groups = 168;

    private static readonly int[] S = MSequence(0, 2), C = MSequence(0, 3), Z = MSequence(0, 1, 2, 4);

    /// <summary>The phase of one value of the PSS, in turns.</summary>
    public static double PrimaryTurns(int sector, int n) => -((ReadOnlySpan<int>)[25, 29, 34])[sector] * (n < 31 ? n * (n + 1) : (n + 1) * (n + 2)) / 126.0;

    /// <summary>One value of the SSS, ±1.</summary>
    public static int Secondary(int pci, bool secondHalf, int n)
    {
        (int group, int sector) = Math.DivRem(pci, Sectors);
        int rough = group / 30, q = (group + (rough * (rough + 1) / 2)) / 30, m = group + (q * (q + 1) / 2), m0 = m % 31, m1 = (m0 + (m / 31) + 1) % 31, k = n / 2;
        (int first, int second) = secondHalf ? (m1, m0) : (m0, m1);
        return n % 2 == 0 ? S[(k + first) % 31] * C[(k + sector) % 31] : S[(k + second) % 31] * C[(k + sector + 3) % 31] * Z[(k + (first % 8)) % 31];
    }

    private static int[] MSequence(params int[] taps)
    {
        List<int> x = [0, 0, 0, 0, 1];
        while (x.Count < 31)
            x.Add(taps.Sum(tap => x[x.Count - 5 + tap]) % 2);
        return [.. x.Select(bit => 1 - (2 * bit))];
    }
}

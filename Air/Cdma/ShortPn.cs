namespace SdrStack.Air.Cdma;

/// <summary>The two short PN sequences of cdma2000, one bit in each byte. Each starts with the first one after its 15 zeros.</summary>
internal static class ShortPn
{
    public const int Period = 32768, OffsetChips = 64, Offsets = Period / OffsetChips;

    /// <summary>Each handset spreads with the cell's sequence at its own multiple of this, which is more than any delay.</summary>
    public const int HandsetSpacing = 2048;

    private const int Degree = 15;

    public static byte[] I { get; } = Generate(13, 9, 8, 7, 5, 0);

    public static byte[] Q { get; } = Generate(12, 11, 10, 6, 5, 4, 3, 0);

    /// <summary>Where a cell's pilot stands at the start of a slot, counted from the start of system time.</summary>
    public static long PilotChip(long slot, int offset) => (slot * CdmaTiming.SlotChips) - (offset * OffsetChips);

    /// <summary>Likewise for a handset's pilot in a reverse slot.</summary>
    public static long ReverseChip(long slot, int offset, int handset) => PilotChip(slot, offset) - (handset * HandsetSpacing);

    public static int Phase(long chip) => (int)(chip & (Period - 1));

    // The recurrence runs on from the 14 zeros and the one that end and begin a period. The period's last bit is the added zero.
    private static byte[] Generate(params int[] powers)
    {
        byte[] run = new byte[Degree - 1 + Period];
        run[Degree - 1] = 1;
        for (int n = Degree; n < run.Length - 1; n++)
        {
            foreach (int power in powers)
                run[n] ^= run[n - Degree + power];
        }

        return run[(Degree - 1)..];
    }
}

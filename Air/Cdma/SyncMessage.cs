namespace SdrStack.Air.Cdma;

/// <summary>Fills the sync channel for one period of the cell's pilot.</summary>
/// <param name="PnOffset">By how many steps of 64 chips the pilot lags system time. It names the cell.</param>
/// <param name="Period">The system time: how many periods of the pilot came before this one.</param>
/// <param name="Profile">How packets are sent.</param>
internal readonly record struct SyncMessage(int PnOffset, uint Period, LinkProfile Profile)
{
    public const int Bits = 56, Version = 1;

    /// <summary>The coded message is so long, and is repeated until the period ends.</summary>
    public static int Symbols => CdmaCodes.CodedBits(Bits) / 2;

    public ulong Word => ((ulong)Version << 52) | ((ulong)PnOffset << 43) | ((ulong)Period << 11)
        | (uint)(((int)Profile.Method << 9) | ((int)Profile.Placement << 7) | ((Profile.AssumedDb - RatioTable.LowestDb) << 3) | (Profile.EveryPreamble ? 4 : 0) | (Profile.Subpackets - 1));

    /// <returns>Null for another version of the profile.</returns>
    public static SyncMessage? From(ulong word)
    {
        int low = (int)word;
        LinkProfile profile = new((RatioMethod)((low >> 9) & 3), (RatioPlacement)((low >> 7) & 3), ((low >> 3) & 15) + RatioTable.LowestDb, (low & 4) != 0, (low & 3) + 1);
        return word >> 52 == Version && profile.Placement <= RatioPlacement.Subpacket ? new((int)(word >> 43) & (ShortPn.Offsets - 1), (uint)(word >> 11), profile) : null;
    }

    /// <summary>Which of the message's symbols goes in the symbol period that starts at this chip of the pilot.</summary>
    public static int SymbolAt(long chip) => ShortPn.Phase(chip) / CdmaTiming.PeriodChips % Symbols;
}

namespace SdrStack.Air.Cdma;

/// <summary>Who has which Walsh code, and the power of each channel in units of the pilot's.</summary>
internal static class WalshChannels
{
    /// <summary>With code 16 left empty, the pilot stands alone in each half of a period, and a receiver can measure what disturbs it.</summary>
    public const int Pilot = 0, Empty = 16;

    public const int Control = 1, Sync = 17, TrafficCodes = 28;

    public const float SyncPower = 0.5f, ControlPower = 1, BoostedControlPower = 4;

    /// <summary>A transmitter's full power, to which Ec/N0 refers.</summary>
    public const float FullPower = 10.5f;

    /// <summary>Traffic symbols fill these codes in one period, then in the next.</summary>
    public static int[] Traffic { get; } = [.. Enumerable.Range(0, CdmaTiming.PeriodChips).Except([Pilot, Empty, Control, Sync])];

    /// <summary>The energy of a traffic symbol over that of a pilot symbol.</summary>
    public static float SymbolEnergy(float ratio) => ratio / TrafficCodes;
}

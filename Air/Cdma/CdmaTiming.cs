namespace SdrStack.Air.Cdma;

/// <summary>Chips, symbol periods and slots. The chip rate and the slot are cdma2000's; the rest is our own profile.</summary>
internal static class CdmaTiming
{
    public const double ChipRate = 1.2288e6;

    public const int SamplesPerChip = 4;

    public const double SampleRate = SamplesPerChip * ChipRate;

    /// <summary>The length of a Walsh code. Each code carries one symbol in each period of so many chips.</summary>
    public const int PeriodChips = 32;

    public const int SlotPeriods = 48, SlotChips = SlotPeriods * PeriodChips, SlotSamples = SlotChips * SamplesPerChip;

    public const double SlotSeconds = SlotChips / ChipRate;

    /// <summary>A reverse slot ends in a silent period, so that a near handset does not spill onto the next, far one.</summary>
    public const int ReversePeriods = SlotPeriods - 1;

    /// <summary>The subpackets of a packet lie this many slots apart.</summary>
    public const int Interlaces = 12;

    /// <summary>A forward slot is answered in the reverse slot this many later.</summary>
    public const int ReplySlots = 6;

    /// <summary>An access probe is bare pilot, so far into its slot and so long.</summary>
    public const int ProbeStart = 128, ProbeChips = 512;

    /// <summary>How many delays, in chips from −<see cref="ProbeStart"/> up, keep a probe inside its slot.</summary>
    public const int ProbeDelays = SlotChips - ProbeChips;
}

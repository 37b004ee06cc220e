namespace SdrStack.Air.Gsm;

/// <summary>GSM's time, in samples of a quarter symbol, the standard's own unit.</summary>
internal static class GsmTiming
{
    public const double SymbolRate = 13e6 / 48;
    public const int SamplesPerSymbol = 4;
    public const double SampleRate = SymbolRate * SamplesPerSymbol;
    public const int SlotSamples = 625;
    public const int FrameSamples = SlotSamples * TdmaFrame.Timeslots;

    /// <summary>The uplink's timeslots run three behind the downlink's.</summary>
    public const int UplinkLag = 3 * SlotSamples;

    /// <summary>The largest timing advance, in symbols.</summary>
    public const int LargestAdvance = 63;

    /// <summary>Our choice: the guard period is split, so this many symbols of it come before a burst's first bit.</summary>
    public const int LeadingGuard = 4;

    /// <summary>The sample of a timeslot at which the first bit's pulse peaks.</summary>
    public const int FirstBitCentre = (LeadingGuard + 1) * SamplesPerSymbol;

    /// <summary>An FCCH burst is a tone this far above the carrier.</summary>
    public const double FcchOffsetHz = SymbolRate / 4;

    public const double ChannelSpacingHz = 200e3;
}

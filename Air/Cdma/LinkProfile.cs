namespace SdrStack.Air.Cdma;

/// <summary>How a receiver learns a subpacket's traffic-to-pilot ratio.</summary>
internal enum RatioMethod
{
    Coherent,
    Signalled,
    NonCoherent,
    Assumed,
}

/// <summary>Where a signalled ratio goes.</summary>
internal enum RatioPlacement
{
    /// <summary>In the last 16 of the preamble's symbols.</summary>
    Preamble,

    /// <summary>Between the preamble and the subpacket, always at the table's highest power.</summary>
    Field,

    /// <summary>In the subpacket's first symbols, at its power.</summary>
    Subpacket,
}

/// <summary>What a cell broadcasts about its packets. It holds for both directions.</summary>
/// <param name="Method">How the ratio is learned.</param>
/// <param name="Placement">Where it goes, if it is signalled.</param>
/// <param name="AssumedDb">What it is taken to be, if it is assumed.</param>
/// <param name="EveryPreamble">Whether each subpacket has a preamble, or only a packet's first.</param>
/// <param name="Subpackets">The most that a packet is given.</param>
internal readonly record struct LinkProfile(RatioMethod Method, RatioPlacement Placement, int AssumedDb, bool EveryPreamble, int Subpackets)
{
    public static LinkProfile Default => new(RatioMethod.Coherent, RatioPlacement.Preamble, 6, true, Preamble.MostSubpackets);

    public bool SignalsInPreamble => Method == RatioMethod.Signalled && Placement == RatioPlacement.Preamble;

    public bool SignalsApart => Method == RatioMethod.Signalled && Placement != RatioPlacement.Preamble;

    /// <summary>Whether later subpackets keep the first one's ratio, because nothing in them could tell of another.</summary>
    public bool HoldsRatio => !EveryPreamble && !SignalsApart;

    /// <summary>How many of the preamble's symbols carry its own word.</summary>
    public int PreambleWordSymbols => Preamble.Symbols - (SignalsInPreamble ? RatioTable.MessageSymbols : 0);
}

namespace SdrStack.Mac.Lte.Feedback;

/// <summary>How one uplink subframe acknowledges a window of downlink ones. All but the first two are experimental: no standard receiver reads them.</summary>
internal enum FeedbackMode
{
    /// <summary>One bit on the last assignment's resource; a count beside a request or a report.</summary>
    Standard,

    /// <summary>Format 1b with channel selection.</summary>
    Multiplexing,

    /// <summary>One bit on a fixed resource.</summary>
    Plain,

    /// <summary>A NAK, or the count's group, in QPSK.</summary>
    Counted,

    /// <summary>A NAK, or the count, in evenly spread PSK.</summary>
    Uniform,

    /// <summary>Likewise, with the ACKs drawn together and away from the NAK.</summary>
    Nonuniform,

    /// <summary>Counts up to 16, with 1 and 2 on one point.</summary>
    Qam16,

    /// <summary>Each count on its own point, the furthest apart first.</summary>
    Qam16Subset,

    /// <summary>A NAK, or which subframe was the last that was received.</summary>
    Last,
}

/// <summary>What the downlink assignment index counts.</summary>
internal enum DaiMode
{
    SoFar,
    Total,
    Off,
}

/// <summary>What a handset answers when the index shows that it missed an assignment.</summary>
internal enum MissAnswer
{
    Nak,
    Dtx,

    /// <summary>The reference signals without a symbol, which lies at the constellation's centre.</summary>
    DtxPoint,
}

internal sealed record FeedbackSettings(FeedbackMode Mode, DaiMode Dai, MissAnswer OnMiss)
{
    /// <summary>The ACK point, 1 to 3, of each count from 1 on in <see cref="FeedbackMode.Counted"/>. Higher counts start over.</summary>
    public int[] Groups { get; init; } = [1, 2, 3];

    public bool IsStandard => Mode is FeedbackMode.Standard or FeedbackMode.Multiplexing;
}

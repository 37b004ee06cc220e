using SdrStack.Air.Gsm;

namespace SdrStack.Mac.Gsm;

/// <summary>What the PHY made of one packet block.</summary>
internal readonly ref struct ReceivedBlock
{
    public required RadioBlock Block { get; init; }

    public required int Timeslot { get; init; }

    /// <summary>Empty if the check failed.</summary>
    public ReadOnlySpan<byte> Octets { get; init; }

    public CodingScheme Scheme { get; init; }

    /// <summary>Downlink only. It can be known when the octets are lost.</summary>
    public int? Usf { get; init; }

    /// <summary>The share of the coded bits that were wrong, as the equaliser estimates it; null if there was only noise.</summary>
    public float? BitErrorRate { get; init; }

    /// <summary>Uplink only: how many symbols late the bursts were.</summary>
    public double Delay { get; init; }
}

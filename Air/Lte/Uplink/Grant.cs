namespace SdrStack.Air.Lte.Uplink;

/// <summary>One transmission on the PUSCH, without hopping. TS 36.213 clause 8.6.</summary>
/// <param name="Start">Its first resource block.</param>
/// <param name="Blocks">How many: a product of 2, 3 and 5.</param>
/// <param name="Mcs">The scheme of the transport block's first transmission.</param>
internal readonly record struct Grant(int Start, int Blocks, int Mcs)
{
    /// <summary>Redundancy versions in the order that retransmissions take them, in both directions.</summary>
    public static ReadOnlySpan<int> Versions => [0, 2, 3, 1];

    public int Version { get; init; }

    /// <summary>The grant's field, which also moves the PHICH.</summary>
    public int CyclicShift { get; init; }

    public int BitsPerSymbol => TransportSizes.Uplink(Mcs).BitsPerSymbol;

    public int Octets => TransportSizes.Of(TransportSizes.Uplink(Mcs).Index, Blocks) / 8;

    public int Subcarriers => LteCell.SubcarriersPerBlock * Blocks;

    /// <summary>The retransmission that a NAK on the PHICH asks for.</summary>
    public Grant Again => this with { Version = Versions[(Versions.IndexOf(Version) + 1) % 4] };

    public static bool IsWidth(int blocks) => blocks > 0 && 777_600 % blocks == 0;

    /// <param name="dci">Of format 0.</param>
    /// <param name="bandwidth">The cell's.</param>
    /// <param name="earlier">The process's last grant, which schemes 29 to 31 repeat with another redundancy version.</param>
    /// <returns>Null if it is no valid grant, or one that hops or changes a retransmission's width.</returns>
    public static Grant? Of(Dci dci, int bandwidth, Grant? earlier) =>
        dci.Other || Allocation.Run(bandwidth, dci.Blocks) is not (int start, int blocks) || !IsWidth(blocks) ? null
        : dci.Mcs <= TransportSizes.LargestMcs ? new(start, blocks, dci.Mcs) { CyclicShift = dci.CyclicShift }
        : earlier?.Blocks == blocks ? earlier.Value with { Start = start, Version = dci.Mcs - TransportSizes.LargestMcs, CyclicShift = dci.CyclicShift }
        : null;

    public Dci ToDci(int bandwidth) =>
        new(DciFormat.Format0, Allocation.RunValue(bandwidth, Start, Blocks), Version == 0 ? Mcs : TransportSizes.LargestMcs + Version) { CyclicShift = CyclicShift };
}

/// <summary>What came of a PUSCH that was sent.</summary>
/// <param name="Passed">Whether the transport block's check holds.</param>
/// <param name="Ack">Null if none was found.</param>
/// <param name="Cqi">If one was expected.</param>
/// <param name="Snr">After equalising.</param>
/// <param name="LateSeconds">How late it came.</param>
internal readonly record struct PuschResult(bool Passed, int? Ack, int Cqi, float Snr, double LateSeconds);

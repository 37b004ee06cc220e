namespace SdrStack.Air.Lte;

/// <summary>What TS 36.213 clause 7.1.7 makes of a downlink assignment.</summary>
/// <param name="Blocks">Where the PDSCH is.</param>
/// <param name="BitsPerSymbol">Q_m.</param>
/// <param name="TransportBits">The transport block's size.</param>
/// <param name="Version">The redundancy version, which format 1C does not say.</param>
internal readonly record struct Assignment(Allocation Blocks, int BitsPerSymbol, int TransportBits, int? Version)
{
    public const int SystemInformation = 0xFFFF, LeastHandsetRnti = 0x3D, LargestHandsetRnti = 0xFFF3;

    /// <summary>Whether a transport block with its checks has a code rate of at most 0.93, above which a handset may skip it.</summary>
    public static bool Fits(int transportBits, int channelBits) => transportBits + 24 + (transportBits > 6120 ? 24 * ((transportBits / 6120) + 1) : 0) <= 0.93 * channelBits;

    /// <summary>Whether an RNTI is for system information, paging or random-access responses.</summary>
    public static bool IsBroadcast(int rnti) => rnti is < LeastHandsetRnti or > LargestHandsetRnti;

    /// <summary>The column of the size table for so many blocks.</summary>
    public static int Column(LteCell cell, int subframe, int blocks) => cell.Tdd?.IsSpecial(subframe) == true ? Math.Max(1, blocks * 3 / 4) : blocks;

    /// <param name="dci">As it was sent.</param>
    /// <param name="cell">The cell.</param>
    /// <param name="subframe">0 to 9.</param>
    /// <param name="rnti">Whom it is for.</param>
    /// <param name="earlierBits">The size of its HARQ process's last block, which schemes 29 to 31 refer to.</param>
    /// <returns>Null if it is no valid assignment.</returns>
    public static Assignment? Of(Dci dci, LteCell cell, int subframe, int rnti, int earlierBits = 0)
    {
        bool broadcast = IsBroadcast(rnti);
        if (BlocksOf(dci, cell.ResourceBlocks, broadcast) is not { Count: > 0 } blocks)
            return null;
        if (dci.Format == DciFormat.Format1C)
            return new(blocks, 2, TransportSizes.Compact[dci.Mcs], null);
        if (broadcast)
            return dci.Mcs > TransportSizes.LargestIndex ? null : new(blocks, 2, TransportSizes.Of(dci.Mcs, 2 + (dci.Power & 1)), dci.Version);
        if (dci.Mcs > TransportSizes.LargestMcs)
            return earlierBits == 0 ? null : new(blocks, 2 * (dci.Mcs - TransportSizes.LargestMcs), earlierBits, dci.Version);
        (int bitsPerSymbol, int index) = TransportSizes.Downlink(dci.Mcs);
        return new(blocks, bitsPerSymbol, TransportSizes.Of(index, Column(cell, subframe, blocks.Count)), dci.Version);
    }

    private static Allocation? BlocksOf(Dci dci, int bandwidth, bool broadcast)
    {
        if (dci.Format == DciFormat.Format1)
            return dci.Other ? Allocation.OfSubset(bandwidth, dci.Blocks) : Allocation.OfGroups(bandwidth, dci.Blocks);
        if (dci.Format == DciFormat.Format1C)
        {
            int step = Dci.CompactStep(bandwidth);
            return Allocation.Run(Allocation.VirtualBlocks(bandwidth, dci.Other) / step, dci.Blocks) is (int first, int steps) ? Allocation.Distributed(bandwidth, dci.Other, step * first, step * steps) : null;
        }

        int top = 1 << (Allocation.RunBits(bandwidth) - 1);
        bool gapInField = dci.Other && bandwidth >= 50 && !broadcast, secondGap = bandwidth >= 50 && (broadcast ? dci.NewData : dci.Blocks >= top);
        return dci.Format == DciFormat.Format0 || Allocation.Run(bandwidth, gapInField ? dci.Blocks % top : dci.Blocks) is not (int start, int length) ? null
            : dci.Other ? Allocation.Distributed(bandwidth, secondGap, start, length) : Allocation.Localised(start, length);
    }
}

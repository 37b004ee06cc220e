using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte;

internal enum DciFormat
{
    Format1,

    /// <summary>Format 0 has the same size, and a 0 as its first bit.</summary>
    Format1A,
    Format1C,
}

/// <summary>A downlink assignment, TS 36.212 clause 5.3.3.1, with what TS 36.213 clause 7.1.7 makes of it.</summary>
/// <param name="Format">How it was sent.</param>
/// <param name="Blocks">Where the PDSCH is.</param>
/// <param name="Mcs">The field as it was sent.</param>
/// <param name="BitsPerSymbol">Q_m.</param>
/// <param name="TransportBits">The transport block's size.</param>
/// <param name="Version">The redundancy version, which format 1C does not say.</param>
/// <param name="Dai">The downlink assignment index, in TDD.</param>
internal readonly record struct Assignment(DciFormat Format, Allocation Blocks, int Mcs, int BitsPerSymbol, int TransportBits, int? Version, int? Dai)
{
    public const int SystemInformation = 0xFFFF;

    public static int Size(DciFormat format, LteCell cell)
    {
        int blocks = cell.ResourceBlocks, tail = 5 + 3 + 1 + 2 + 2 + (cell.IsTdd ? 1 + 2 : 0);
        if (format == DciFormat.Format1C)
            return (blocks >= 50 ? 1 : 0) + Allocation.RunBits(Allocation.VirtualBlocks(blocks, false) / Step(blocks)) + 5;

        // Some sizes could be mistaken for others after rate matching, and format 1 must differ from 1A.
        int size = tail + (format == DciFormat.Format1A ? 2 + Allocation.RunBits(blocks) : (blocks > 10 ? 1 : 0) + Allocation.Groups(blocks));
        while (size is 12 or 14 or 16 or 20 or 24 or 26 or 32 or 40 or 44 or 56 || (format == DciFormat.Format1 && size == Size(DciFormat.Format1A, cell)))
            size++;
        return size;
    }

    /// <param name="format">What the size says.</param>
    /// <param name="bits">The DCI, first bit highest.</param>
    /// <param name="cell">The cell.</param>
    /// <param name="subframe">0 to 9.</param>
    /// <param name="broadcast">Whether it is for system information, paging or a random-access response.</param>
    /// <returns>Null if it assigns no new transport block, or is not valid.</returns>
    public static Assignment? Read(DciFormat format, ReadOnlySpan<byte> bits, LteCell cell, int subframe, bool broadcast)
    {
        BitReader reader = new(bits, 0);
        int bandwidth = cell.ResourceBlocks;
        if (format == DciFormat.Format1C)
            return ReadCompact(ref reader, bandwidth);
        if (format == DciFormat.Format1A && !reader.ReadFlag())
            return null;

        // In format 1A this says distributed, and in format 1 type 1.
        bool second = (format == DciFormat.Format1A || bandwidth > 10) && reader.ReadFlag();
        int fieldBits = format == DciFormat.Format1A ? Allocation.RunBits(bandwidth) : Allocation.Groups(bandwidth), field = reader.Read(fieldBits), mcs = reader.Read(5);
        reader.Skip(cell.IsTdd ? 4 : 3);
        (bool newData, int version, int power, int? dai) = (reader.ReadFlag(), reader.Read(2), reader.Read(2), cell.IsTdd ? reader.Read(2) : null);

        bool gapInField = second && bandwidth >= 50 && !broadcast, secondGap = bandwidth >= 50 && (broadcast ? newData : field >> (fieldBits - 1) != 0);
        Allocation? blocks = format == DciFormat.Format1 ? second ? Allocation.OfSubset(bandwidth, field) : Allocation.OfGroups(bandwidth, field)
            : Allocation.Run(bandwidth, gapInField ? field & ((1 << (fieldBits - 1)) - 1) : field) is not (int start, int length) ? null
            : second ? Allocation.Distributed(bandwidth, secondGap, start, length) : Allocation.Localised(start, length);
        if (blocks is not { Count: > 0 } allocation || mcs > (broadcast ? TransportSizes.LargestIndex : TransportSizes.LargestMcs))
            return null;
        (int bitsPerSymbol, int index) = broadcast ? (2, mcs) : TransportSizes.Downlink(mcs);
        int column = broadcast ? 2 + (power & 1) : cell.Tdd?.IsSpecial(subframe) == true ? Math.Max(1, allocation.Count * 3 / 4) : allocation.Count;
        return new(format, allocation, mcs, bitsPerSymbol, TransportSizes.Of(index, column), version, dai);
    }

    /// <summary>Writes format 1A for a run of blocks that is not distributed, with HARQ process 0 and the wider column for a broadcast.</summary>
    public static void WriteLocalised(LteCell cell, int start, int length, int mcs, int version, Span<byte> bits)
    {
        int blocks = cell.ResourceBlocks;
        BitWriter writer = new(bits, 0);
        writer.Write(0b10, 2);
        writer.Write(length - 1 <= blocks / 2 ? (blocks * (length - 1)) + start : (blocks * (blocks - length + 1)) + blocks - 1 - start, Allocation.RunBits(blocks));
        writer.Write(mcs, 5);
        writer.Zeros((cell.IsTdd ? 4 : 3) + 1);
        writer.Write(version, 2);
        writer.Write(1, 2);
    }

    private static int Step(int bandwidth) => bandwidth < 50 ? 2 : 4;

    private static Assignment? ReadCompact(ref BitReader reader, int bandwidth)
    {
        (bool secondGap, int step) = (bandwidth >= 50 && reader.ReadFlag(), Step(bandwidth));
        (int field, int index) = (reader.Read(Allocation.RunBits(Allocation.VirtualBlocks(bandwidth, false) / step)), reader.Read(5));
        return Allocation.Run(Allocation.VirtualBlocks(bandwidth, secondGap) / step, field) is (int start, int length)
            && Allocation.Distributed(bandwidth, secondGap, step * start, step * length) is Allocation blocks
            ? new(DciFormat.Format1C, blocks, index, 2, TransportSizes.Compact[index], null, null)
            : null;
    }
}

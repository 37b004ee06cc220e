using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte;

internal enum DciFormat
{
    Format1,
    Format1A,
    Format1C,

    /// <summary>An uplink grant. It has the size of format 1A, and a 0 as its first bit.</summary>
    Format0,
}

/// <summary>The fields of downlink control information, TS 36.212 clause 5.3.3.1. A format leaves out those that it lacks.</summary>
/// <param name="Format">Which.</param>
/// <param name="Blocks">The resource block assignment.</param>
/// <param name="Mcs">The scheme, or in format 1C the size's index.</param>
internal readonly record struct Dci(DciFormat Format, int Blocks, int Mcs)
{
    public const int LongestBits = 64;

    /// <summary>Type 1 in format 1, distributed in 1A, the second gap in 1C, and hopping in 0.</summary>
    public bool Other { get; init; }

    public int Process { get; init; }

    public bool NewData { get; init; }

    public int Version { get; init; }

    /// <summary>The power command, of which 1 changes nothing. In a broadcast its low bit picks the column of sizes.</summary>
    public int Power { get; init; } = 1;

    /// <summary>The assignment index less one, in TDD; in format 0 of configuration 0, the uplink index.</summary>
    public int Dai { get; init; }

    /// <summary>Of the uplink's reference signal.</summary>
    public int CyclicShift { get; init; }

    public static int Size(DciFormat format, LteCell cell)
    {
        int blocks = cell.ResourceBlocks, tail = 5 + 3 + 1 + 2 + 2 + (cell.IsTdd ? 1 + 2 : 0);
        if (format == DciFormat.Format1C)
            return (blocks >= 50 ? 1 : 0) + BlockBits(format, blocks) + 5;

        // Some sizes could be mistaken for others after rate matching, and format 1 must differ from 1A.
        int size = tail + BlockBits(format, blocks) + (format != DciFormat.Format1 ? 2 : blocks > 10 ? 1 : 0);
        while (size is 12 or 14 or 16 or 20 or 24 or 26 or 32 or 40 or 44 or 56 || (format == DciFormat.Format1 && size == Size(DciFormat.Format1A, cell)))
            size++;
        return size;
    }

    public static int BlockBits(DciFormat format, int bandwidth) => format switch
    {
        DciFormat.Format1 => Allocation.Groups(bandwidth),
        DciFormat.Format1C => Allocation.RunBits(Allocation.VirtualBlocks(bandwidth, false) / CompactStep(bandwidth)),
        _ => Allocation.RunBits(bandwidth),
    };

    /// <summary>Format 1C counts in so many blocks.</summary>
    public static int CompactStep(int bandwidth) => bandwidth < 50 ? 2 : 4;

    /// <param name="format">What the size says; 1A also for 0.</param>
    /// <param name="bits">One in each byte.</param>
    /// <param name="cell">The cell.</param>
    public static Dci Read(DciFormat format, ReadOnlySpan<byte> bits, LteCell cell)
    {
        Span<byte> packed = stackalloc byte[LongestBits / 8];
        Bits.PackHighFirst(bits, packed);
        BitReader reader = new(packed, 0);
        format = format == DciFormat.Format1A && !reader.ReadFlag() ? DciFormat.Format0 : format;
        bool other = HasFlag(format, cell) && reader.ReadFlag();
        Dci dci = new(format, reader.Read(BlockBits(format, cell.ResourceBlocks)), reader.Read(5)) { Other = other };
        return format switch
        {
            DciFormat.Format1C => dci,
            DciFormat.Format0 => dci with { NewData = reader.ReadFlag(), Power = reader.Read(2), CyclicShift = reader.Read(3), Dai = reader.Read(cell.IsTdd ? 2 : 0) },
            _ => dci with { Process = reader.Read(cell.IsTdd ? 4 : 3), NewData = reader.ReadFlag(), Version = reader.Read(2), Power = reader.Read(2), Dai = reader.Read(cell.IsTdd ? 2 : 0) },
        };
    }

    /// <param name="cell">The cell.</param>
    /// <param name="room">For <see cref="LongestBits"/>.</param>
    /// <returns>The part that was filled, with one bit in each byte.</returns>
    public Span<byte> Write(LteCell cell, Span<byte> room)
    {
        Span<byte> packed = stackalloc byte[LongestBits / 8];
        BitWriter writer = new(packed, 0);
        writer.Write(Format == DciFormat.Format1A ? 1 : 0, Format is DciFormat.Format1A or DciFormat.Format0 ? 1 : 0);
        writer.Write(Other ? 1 : 0, HasFlag(Format, cell) ? 1 : 0);
        writer.Write(Blocks, BlockBits(Format, cell.ResourceBlocks));
        writer.Write(Mcs, 5);
        writer.Write(Process, Format == DciFormat.Format0 ? 0 : cell.IsTdd ? 4 : 3);
        writer.Write(NewData);
        writer.Write(Format == DciFormat.Format0 ? (Power << 3) | CyclicShift : (Version << 2) | Power, Format == DciFormat.Format0 ? 5 : 4);
        writer.Write(Dai, cell.IsTdd ? 2 : 0);
        Bits.UnpackHighFirst(packed, room);
        return room[..Size(Format, cell)];
    }

    private static bool HasFlag(DciFormat format, LteCell cell) => cell.ResourceBlocks >= format switch { DciFormat.Format1 => 11, DciFormat.Format1C => 50, _ => 0 };
}

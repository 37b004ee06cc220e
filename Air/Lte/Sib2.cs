using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte;

/// <summary>What is used of SystemInformationBlockType2, TS 36.331: how to gain access, and how the uplink is laid out.</summary>
internal sealed record Sib2
{
    /// <summary>How many preambles handsets choose among: 4 to 64, in fours.</summary>
    public int Preambles { get; init; } = 24;

    /// <summary>The subframes in which a response may come.</summary>
    public int ResponseWindow { get; init; } = 10;

    /// <summary>The subframes in which contention must be resolved.</summary>
    public int ContentionTime { get; init; } = 64;

    public int Message3Transmissions { get; init; } = 4;

    public int RootIndex { get; init; }

    /// <summary>The PRACH configuration.</summary>
    public int PrachIndex { get; init; }

    /// <summary>Whether the preambles come from the restricted set.</summary>
    public bool HighSpeed { get; init; }

    /// <summary>The zero-correlation zone. 14 tells delays up to 266 µs apart, which also leaves room for radios whose own delay is unknown.</summary>
    public int Zone { get; init; } = 14;

    /// <summary>The PRACH's first resource block.</summary>
    public int PrachBlock { get; init; }

    public bool GroupHopping { get; init; }

    public int GroupAssignment { get; init; }

    public bool SequenceHopping { get; init; }

    public int CyclicShift { get; init; }

    /// <summary>The distance between format 1's cyclic shifts.</summary>
    public int PucchSpacing { get; init; } = 2;

    /// <summary>The resource blocks that format 2 has to itself.</summary>
    public int CqiBlocks { get; init; } = 1;

    /// <summary>Format 1's cyclic shifts in a block that it shares with format 2.</summary>
    public int SharedShifts { get; init; }

    /// <summary>The format 1 resource that answers CCE 0.</summary>
    public int FirstAckResource { get; init; }

    private static ReadOnlySpan<int> Windows => [2, 3, 4, 5, 6, 7, 8, 10];

    /// <summary>Reads a SystemInformation message in unaligned PER. Anything may come off the air.</summary>
    /// <returns>Null if the block is another message, or no valid one.</returns>
    public static Sib2? Read(ReadOnlySpan<byte> block)
    {
        BitReader reader = new(block, 0);
        (int message, _, int type, _, bool barring, _) = (reader.Read(3), reader.Read(1 + 5), reader.Read(5), reader.Read(1), reader.ReadFlag(), reader.Read(1));
        reader.Skip((barring ? 1 + (12 * int.PopCount(reader.Read(2))) : 0) + 2);
        (bool groups, int preambles) = (reader.ReadFlag(), 4 + (4 * reader.Read(4)));
        reader.Skip((groups ? 10 : 0) + 6 + 4);
        Sib2 sib = new() { Preambles = preambles, ResponseWindow = Windows[reader.Read(3)], ContentionTime = 8 + (8 * reader.Read(3)), Message3Transmissions = 1 + reader.Read(3) };
        reader.Skip(7);
        sib = sib with { RootIndex = reader.Read(10), PrachIndex = reader.Read(6), HighSpeed = reader.ReadFlag(), Zone = reader.Read(4), PrachBlock = reader.Read(7) };
        reader.Skip(7 + 2 + 11);
        sib = sib with { GroupHopping = reader.ReadFlag(), GroupAssignment = reader.Read(5), SequenceHopping = reader.ReadFlag(), CyclicShift = reader.Read(3) };
        sib = sib with { PucchSpacing = 1 + reader.Read(2), CqiBlocks = reader.Read(7), SharedShifts = reader.Read(3), FirstAckResource = reader.Read(11) };
        return message == 0 && type == 0 && !reader.Overrun && sib is { RootIndex: < 838, GroupAssignment: < 30, PucchSpacing: <= 3 } && sib.SharedShifts % sib.PucchSpacing == 0 ? sib : null;
    }

    /// <returns>How many bits it takes.</returns>
    public int Write(LteCell cell, Span<byte> block)
    {
        BitWriter writer = new(block, 0);
        writer.Zeros(4 + 5 + 5); // a SystemInformation message with one block, of type 2
        writer.Zeros(3 + 1 + 2); // no extensions, access barring, MBSFN or second group of preambles
        writer.Write((Preambles / 4) - 1, 4);
        writer.Write(0b00_0110_1010, 10); // no ramping, from −108 dBm; 200 tries
        writer.Write(Windows.IndexOf(ResponseWindow), 3);
        writer.Write((ContentionTime / 8) - 1, 3);
        writer.Write(Message3Transmissions - 1, 3);
        writer.Write(0b00_10_010, 7); // the modification period and paging cycle
        writer.Write((RootIndex << 6) | PrachIndex, 10 + 6);
        writer.Write(HighSpeed);
        writer.Write((Zone << 7) | PrachBlock, 4 + 7);
        writer.Write(60, 7); // reference signals at 0 dBm, since an SDR is not calibrated
        writer.Write(cell.Ports > 1 ? 1 : 0, 2); // P_B: data is equally strong in every symbol
        writer.Write(1, 2 + 1 + 7 + 1); // a PUSCH without hopping, with 64-QAM
        writer.Write(GroupHopping);
        writer.Write(GroupAssignment, 5);
        writer.Write(SequenceHopping);
        writer.Write((CyclicShift << 2) | (PucchSpacing - 1), 3 + 2);
        writer.Write((((CqiBlocks << 3) | SharedShifts) << 11) | FirstAckResource, 7 + 3 + 11);
        writer.Zeros(1); // no sounding
        writer.Write(126 - 85, 8); // P0 of the PUSCH, −85 dBm
        writer.Write(7, 3); // with the whole path loss made up
        writer.Write(127 - 107, 5); // P0 of the PUCCH, −107 dBm
        writer.Write(0b01_01_01_01_01_001, 13); // each format's offset, and message 3's
        writer.Write(cell.ExtendedPrefix);
        writer.Write(0b0_101_101_101_000_011_000, 19); // T300, T301 and T310 of 1 s, N310 of 1, T311 of 10 s, N311 of 1
        writer.Zeros(2 + 5); // the uplink's carrier and bandwidth follow from the downlink's
        writer.Write(1, 3); // a timing advance holds for 750 ms
        return writer.Position;
    }
}

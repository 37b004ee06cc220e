using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Messages;

/// <summary>A handset's USF on each of its timeslots.</summary>
internal readonly record struct UsfAllocation(uint Nibbles)
{
    public int? this[int timeslot] => (Nibbles >> (4 * timeslot) & 8) == 0 ? null : (int)(Nibbles >> (4 * timeslot)) & 7;

    /// <summary>One bit for each timeslot, with timeslot 0 lowest.</summary>
    public int Timeslots
    {
        get
        {
            int mask = 0;
            for (int timeslot = 0; timeslot < TdmaFrame.Timeslots; timeslot++)
                mask |= this[timeslot] is null ? 0 : 1 << timeslot;
            return mask;
        }
    }

    public UsfAllocation With(int timeslot, int usf) => new(Nibbles | ((8 | (uint)usf) << (4 * timeslot)));
}

/// <summary>Packet Uplink Assignment, which spreads an uplink TBF over several timeslots.</summary>
internal readonly record struct UplinkAssignment(uint Tlli, CodingScheme Scheme, int Tfi, UsfAllocation Usfs)
{
    // No persistence levels, then addressing by TLLI.
    internal const int ByTlli = 0b0_10;

    // CS-1 for blocks with a TLLI; no timing advance or frequencies; plain dynamic allocation of one block a USF; a TFI.
    private const int Allocation = 0b0_00_0_01_0_0_0_1;

    public static UplinkAssignment? Read(ReadOnlySpan<byte> block)
    {
        if (!MacHeader.Holds(block, DownlinkMessage.UplinkAssignment, out BitReader reader) || reader.Read(3) != ByTlli)
            return null;
        uint tlli = (uint)reader.ReadLong(32);
        int scheme = reader.Read(1 + 2), allocation = reader.Read(10), tfi = reader.Read(5);
        if (scheme > 3 || allocation != Allocation || reader.Read(3) != 0)
            return null;
        UsfAllocation usfs = default;
        for (int timeslot = 0; timeslot < TdmaFrame.Timeslots; timeslot++)
            usfs = reader.ReadOptional(3) is int usf ? usfs.With(timeslot, usf) : usfs;
        return new(tlli, (CodingScheme)scheme, tfi, usfs);
    }

    public void Write(Span<byte> block)
    {
        BitWriter writer = MacHeader.Begin(block, DownlinkMessage.UplinkAssignment);
        writer.Write(ByTlli, 3);
        writer.Write(Tlli, 32);
        writer.Write((int)Scheme, 1 + 2);
        writer.Write(Allocation, 10);
        writer.Write(Tfi, 5);
        writer.Zeros(3); // no block limit, starting time or power control
        for (int timeslot = 0; timeslot < TdmaFrame.Timeslots; timeslot++)
            writer.WriteOptional(Usfs[timeslot], 3);
        writer.Write(false);
    }
}

/// <summary>Packet Downlink Assignment of an acknowledged TBF.</summary>
/// <param name="Tlli">Whom it is for.</param>
/// <param name="Timeslots">One bit for each timeslot, with timeslot 0 lowest.</param>
/// <param name="Tfi">The TBF's identity.</param>
internal readonly record struct DownlinkAssignment(uint Tlli, int Timeslots, int Tfi)
{
    public static DownlinkAssignment? Read(ReadOnlySpan<byte> block)
    {
        if (!MacHeader.Holds(block, DownlinkMessage.DownlinkAssignment, out BitReader reader) || reader.Read(3) != UplinkAssignment.ByTlli)
            return null;
        uint tlli = (uint)reader.ReadLong(32);
        int modes = reader.Read(5), timeslots = 0;
        for (int timeslot = 0; timeslot < TdmaFrame.Timeslots; timeslot++)
            timeslots |= reader.Read(1) << timeslot;
        return modes == 0 && reader.Read(5) == 1 ? new(tlli, timeslots, reader.Read(5)) : null;
    }

    public void Write(Span<byte> block)
    {
        BitWriter writer = MacHeader.Begin(block, DownlinkMessage.DownlinkAssignment);
        writer.Write(UplinkAssignment.ByTlli, 3);
        writer.Write(Tlli, 32);
        writer.Zeros(5); // GPRS, dynamic allocation, acknowledged mode
        for (int timeslot = 0; timeslot < TdmaFrame.Timeslots; timeslot++)
            writer.Write(Timeslots >> timeslot, 1);
        writer.Zeros(4); // no timing advance, PTCCH, power reduction or frequencies
        writer.WriteOptional(Tfi, 5);
        writer.Zeros(4); // no power control, starting time, measurements or later additions
    }
}

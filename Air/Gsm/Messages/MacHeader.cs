using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Messages;

/// <summary>The downlink control messages of TS 44.060 that are used here.</summary>
internal enum DownlinkMessage
{
    DownlinkAssignment = 0b000010,
    UplinkAck = 0b001001,
    UplinkAssignment = 0b001010,
    Dummy = 0b100101,
}

/// <summary>The uplink control messages of TS 44.060 that are used here.</summary>
internal enum UplinkMessage
{
    ControlAck = 0b000001,
    DownlinkAck = 0b000010,
    Dummy = 0b000011,
}

/// <summary>The first octet of every RLC/MAC block, and the start of a control message.</summary>
internal static class MacHeader
{
    /// <summary>The USF that grants the next uplink block to nobody.</summary>
    public const int FreeUsf = 7;

    /// <summary>A poll with RRBP 0 is answered this many blocks later.</summary>
    public const int PollDelay = 3;

    private const int Control = 0x40, Poll = 0x08;

    public static bool IsData(ReadOnlySpan<byte> block) => block[0] >> 6 == 0;

    /// <summary>Whether a downlink block polls with RRBP 0, the only value that is sent here.</summary>
    public static bool Polls(ReadOnlySpan<byte> block) => (block[0] & 0x38) == Poll;

    /// <summary>Completes a downlink block.</summary>
    public static void Stamp(Span<byte> block, int usf, bool poll) => block[0] |= (byte)(usf | (poll ? Poll : 0));

    public static BitWriter Begin(Span<byte> block, DownlinkMessage type)
    {
        BitWriter writer = Begin(block, (int)type);
        writer.Zeros(2); // normal paging
        return writer;
    }

    public static BitWriter Begin(Span<byte> block, UplinkMessage type) => Begin(block, (int)type);

    /// <returns>Whether the block holds this message; the reader is then at its first field.</returns>
    public static bool Holds(ReadOnlySpan<byte> block, DownlinkMessage type, out BitReader reader)
    {
        bool holds = Holds(block, (int)type, out reader);
        reader.Skip(2);
        return holds;
    }

    public static bool Holds(ReadOnlySpan<byte> block, UplinkMessage type, out BitReader reader) => Holds(block, (int)type, out reader);

    public static void WriteDownlinkDummy(Span<byte> block) => Begin(block, DownlinkMessage.Dummy).Write(false);

    private static BitWriter Begin(Span<byte> block, int type)
    {
        BitWriter writer = new(block[..RadioResource.BlockOctets], RadioResource.Padding);
        writer.Write(Control, 8);
        writer.Write(type, 6);
        return writer;
    }

    private static bool Holds(ReadOnlySpan<byte> block, int type, out BitReader reader)
    {
        reader = new(block, RadioResource.Padding);
        return (reader.Read(8) & 0xC0) == Control && reader.Read(6) == type;
    }
}

using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Messages;

/// <summary>The message types of TS 44.018 that a packet-only cell sends.</summary>
internal enum RrMessage
{
    SystemInformation13 = 0x00,
    SystemInformation1 = 0x19,
    SystemInformation2 = 0x1A,
    SystemInformation3 = 0x1B,
    SystemInformation4 = 0x1C,
    PagingRequest = 0x21,
    ImmediateAssignment = 0x3F,
}

/// <summary>The framing of BCCH and CCCH blocks: a pseudo length, a protocol, a type, and padding at the end.</summary>
internal static class RadioResource
{
    public const int BlockOctets = 23;
    public const byte Padding = 0x2B;

    private const int Protocol = 6;

    public static RrMessage? TypeOf(ReadOnlySpan<byte> block) => block[1] == Protocol ? (RrMessage)block[2] : null;

    /// <param name="block">Receives the message.</param>
    /// <param name="type">Which message.</param>
    /// <param name="length">The octets after the pseudo length and before the rest octets.</param>
    public static BitWriter Begin(Span<byte> block, RrMessage type, int length)
    {
        BitWriter writer = new(block[..BlockOctets], Padding);
        writer.Write((length << 2) | 1, 8);
        writer.Write(Protocol, 8);
        writer.Write((int)type, 8);
        return writer;
    }

    public static BitReader Body(ReadOnlySpan<byte> block) => new(block[3..BlockOctets], Padding);
}

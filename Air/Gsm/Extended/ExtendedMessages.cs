using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Extended;

/// <summary>What the body of a repeated block holds.</summary>
internal enum BodyKind
{
    /// <summary>No data. In answer to an assignment, it says how far the downlink's stream has come.</summary>
    Empty,
    Data,

    /// <summary>Data that ends a PDU. The body's last octet is its length.</summary>
    LastData,

    /// <summary>A command on the downlink; on the uplink, the answer to one that ends the connection.</summary>
    Control,
}

internal enum CommandKind
{
    Assign,
    Release,

    /// <summary>The link is good enough for ordinary GPRS blocks.</summary>
    UseGprs,
}

/// <summary>The body of a downlink control block.</summary>
/// <param name="Kind">What to do.</param>
/// <param name="Connection">Tells one assignment's repeats from the next assignment.</param>
/// <param name="TimingAdvance">In symbols.</param>
internal readonly record struct ExtendedCommand(CommandKind Kind, byte Connection, int TimingAdvance)
{
    /// <summary>After these, an assignment says how far the uplink's stream has come.</summary>
    public const int Octets = 3;

    public static ExtendedCommand Read(ReadOnlySpan<byte> body) => new((CommandKind)body[0], body[1], body[2] & 63);

    public void Write(Span<byte> body) => (body[0], body[1], body[2]) = ((byte)Kind, Connection, (byte)TimingAdvance);
}

/// <summary>The ARQ fields of either direction: this block's own, and a report on the other direction's.</summary>
internal readonly record struct ArqFields(BodyKind Kind, int Sequence, int NextSequence, int Received)
{
    public const int Window = 4;

    public static ArqFields Read(ref BitReader reader) => new((BodyKind)reader.Read(2), reader.Read(3), reader.Read(3), reader.Read(Window));

    public void Write(ref BitWriter writer)
    {
        writer.Write((int)Kind, 2);
        writer.Write(Sequence, 3);
        writer.Write(NextSequence, 3);
        writer.Write(Received, Window);
    }
}

/// <summary>The header of a repeated downlink block, in a layout of our own.</summary>
/// <param name="Handset">Whom it is for.</param>
/// <param name="Class">Its own class, from which a handset that decodes it early knows when it ends.</param>
/// <param name="Grant">The class of the uplink block that it grants, if any.</param>
/// <param name="Arq">Its sequence number, and what has arrived.</param>
internal readonly record struct DownlinkHeader(int Handset, CoverageClass Class, CoverageClass? Grant, ArqFields Arq)
{
    public const int Octets = 3;

    /// <summary>A granted block starts this many radio blocks after the end of the one that grants it.</summary>
    public const int GrantDelay = 2;

    public static DownlinkHeader Read(ReadOnlySpan<byte> block)
    {
        BitReader reader = new(block, 0);
        return new(reader.Read(4), new(reader.Read(3)), reader.Read(4) is >= 8 and int grant ? new(grant & 7) : null, ArqFields.Read(ref reader));
    }

    /// <summary>Clears the rest of the header's octets, and leaves the body alone.</summary>
    public void Write(Span<byte> block)
    {
        BitWriter writer = new(block[..Octets], 0);
        writer.Write(Handset, 4);
        writer.Write(Class.Index, 3);
        writer.Write(8 + Grant?.Index ?? 0, 4);
        Arq.Write(ref writer);
    }
}

/// <summary>The header of a repeated uplink block. The grant says whose it is.</summary>
/// <param name="Wanted">The class that the handset's measurements of the downlink ask for.</param>
/// <param name="HasMore">Whether it has more to send.</param>
/// <param name="Arq">Its sequence number, and what has arrived.</param>
internal readonly record struct UplinkHeader(CoverageClass Wanted, bool HasMore, ArqFields Arq)
{
    public const int Octets = 2;

    public static UplinkHeader Read(ReadOnlySpan<byte> block)
    {
        BitReader reader = new(block, 0);
        return new(new(reader.Read(3)), reader.ReadFlag(), ArqFields.Read(ref reader));
    }

    public void Write(Span<byte> block)
    {
        BitWriter writer = new(block[..Octets], 0);
        writer.Write(Wanted.Index, 3);
        writer.Write(HasMore);
        Arq.Write(ref writer);
    }
}

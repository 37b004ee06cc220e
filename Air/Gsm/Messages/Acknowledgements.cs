using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Messages;

/// <summary>What a receiver has: the sequence number after its newest block, and a bit for each of the 64 before that, newest lowest.</summary>
internal readonly record struct AckDescription(bool Final, int NextSequence, ulong Received)
{
    public static AckDescription Read(ref BitReader reader) => new(reader.ReadFlag(), reader.Read(7), (ulong)reader.ReadLong(64));

    public void Write(ref BitWriter writer)
    {
        writer.Write(Final);
        writer.Write(NextSequence, 7);
        writer.Write((long)Received, 64);
    }
}

/// <summary>Packet Uplink Ack/Nack. It always names the TLLI that owns the TBF, which resolves contention.</summary>
internal readonly record struct UplinkAck(int Tfi, CodingScheme Scheme, AckDescription Ack, uint? Tlli, int? TimingAdvance)
{
    public static UplinkAck? Read(ReadOnlySpan<byte> block)
    {
        if (!MacHeader.Holds(block, DownlinkMessage.UplinkAck, out BitReader reader) || reader.Read(2) != 0)
            return null;
        int tfi = reader.Read(5);
        return reader.ReadFlag() ? null : new(
            tfi, (CodingScheme)reader.Read(2), AckDescription.Read(ref reader),
            reader.ReadFlag() ? (uint)reader.ReadLong(32) : null, reader.ReadFlag() ? reader.ReadOptional(6) : null);
    }

    public void Write(Span<byte> block)
    {
        BitWriter writer = MacHeader.Begin(block, DownlinkMessage.UplinkAck);
        writer.Write(Tfi, 2 + 5);
        writer.Write((int)Scheme, 1 + 2);
        Ack.Write(ref writer);
        writer.WriteOptional(Tlli, 32);
        writer.Write(true);
        writer.WriteOptional(TimingAdvance, 6);
        writer.Zeros(5); // no PTCCH, power control, extension, fixed allocation or later additions
    }
}

/// <summary>Packet Downlink Ack/Nack.</summary>
/// <param name="Tfi">The downlink TBF.</param>
/// <param name="Ack">What has arrived.</param>
/// <param name="Quality">RXQUAL: 0 for a bit error rate under 0.2%, and one more for each doubling.</param>
internal readonly record struct DownlinkAck(int Tfi, AckDescription Ack, int Quality)
{
    public static DownlinkAck? Read(ReadOnlySpan<byte> block)
    {
        if (!MacHeader.Holds(block, UplinkMessage.DownlinkAck, out BitReader reader))
            return null;
        int tfi = reader.Read(5);
        var ack = AckDescription.Read(ref reader);
        reader.SkipOptional(24);
        reader.Skip(6);
        return new(tfi, ack, reader.Read(3));
    }

    public void Write(Span<byte> block)
    {
        BitWriter writer = MacHeader.Begin(block, UplinkMessage.DownlinkAck);
        writer.Write(Tfi, 5);
        Ack.Write(ref writer);
        writer.Zeros(1 + 6); // no channel request; no level, since an SDR is not calibrated in dBm
        writer.Write(Quality, 3);
        writer.Zeros(6 + 8 + 1); // no variance, interference levels or later additions
    }
}

/// <summary>Packet Control Acknowledgement and Packet Uplink Dummy Control Block, which hold only the sender's TLLI.</summary>
internal static class TlliMessage
{
    public static uint? Read(ReadOnlySpan<byte> block, UplinkMessage type) =>
        MacHeader.Holds(block, type, out BitReader reader) ? (uint)reader.ReadLong(32) : null;

    public static void Write(Span<byte> block, UplinkMessage type, uint tlli)
    {
        BitWriter writer = MacHeader.Begin(block, type);
        writer.Write(tlli, 32);
        if (type == UplinkMessage.ControlAck)
            writer.Write(0b11_0, 3); // the whole message arrived; no later additions
    }
}

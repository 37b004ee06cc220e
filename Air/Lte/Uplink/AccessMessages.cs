using System.Buffers.Binary;

namespace SdrStack.Air.Lte.Uplink;

/// <summary>The answer to one preamble, TS 36.321 clause 6.1.5 and TS 36.213 clause 6.2.</summary>
/// <param name="Preamble">Which.</param>
/// <param name="Advance">The timing advance, in steps of <see cref="AdvanceSeconds"/>.</param>
/// <param name="Grant">For message 3.</param>
/// <param name="Rnti">The temporary one.</param>
internal readonly record struct AccessResponse(int Preamble, int Advance, Grant Grant, int Rnti)
{
    public const int Octets = 7;
    public const double AdvanceSeconds = 16 / 30.72e6;

    /// <summary>The subheaders come first, and then the bodies.</summary>
    public static void Write(ReadOnlySpan<AccessResponse> responses, int bandwidth, Span<byte> pdu)
    {
        pdu.Clear();
        for (int n = 0; n < responses.Length; n++)
        {
            (int preamble, int advance, Grant grant, int rnti) = responses[n];
            Span<byte> body = pdu[(responses.Length + (6 * n))..];
            pdu[n] = (byte)((n < responses.Length - 1 ? 0xC0 : 0x40) | preamble);
            BinaryPrimitives.WriteInt32BigEndian(body, (advance << 20) | (Allocation.RunValue(bandwidth, grant.Start, grant.Blocks) << 9) | (grant.Mcs << 5) | 0b011_00);
            BinaryPrimitives.WriteUInt16BigEndian(body[4..], (ushort)rnti);
        }
    }

    /// <summary>Anything may come off the air.</summary>
    /// <returns>Null if the PDU has no usable answer to this preamble.</returns>
    public static AccessResponse? Find(ReadOnlySpan<byte> pdu, int preamble, int bandwidth)
    {
        int last = pdu.IndexOfAnyInRange((byte)0, (byte)0x7F), at = last + 1;
        foreach (byte header in pdu[..at])
        {
            if ((header & 0x7F) == (0x40 | preamble) && at + 6 <= pdu.Length)
            {
                (int word, int rnti) = (BinaryPrimitives.ReadInt32BigEndian(pdu[at..]), BinaryPrimitives.ReadUInt16BigEndian(pdu[(at + 4)..]));
                Dci dci = new(DciFormat.Format0, word >> 9 & ((1 << Math.Min(10, Allocation.RunBits(bandwidth))) - 1), word >> 5 & 15) { Other = (word >> 19 & 1) != 0 };
                return Grant.Of(dci, bandwidth, null) is Grant grant && !Assignment.IsBroadcast(rnti) ? new(preamble, word >> 20 & 0x7FF, grant, rnti) : null;
            }

            at += (header & 0x40) == 0 ? 0 : 6;
        }

        return null;
    }
}

/// <summary>Message 3's 48 bits: an RRCConnectionRequest for data, whose random value ends in the handset's number.</summary>
internal readonly record struct AccessRequest(long Word)
{
    public const int Octets = 6;

    public int Handset => (int)(Word >> 4) & 0xFF;

    public static AccessRequest Of(int handset, uint random) => new((0b0101L << 44) | ((long)random << 12) | ((long)handset << 4) | 0b100_0);

    public static AccessRequest Read(ReadOnlySpan<byte> octets) => new(((long)BinaryPrimitives.ReadUInt16BigEndian(octets) << 32) | BinaryPrimitives.ReadUInt32BigEndian(octets[2..]));

    public void Write(Span<byte> octets)
    {
        BinaryPrimitives.WriteUInt16BigEndian(octets, (ushort)(Word >> 32));
        BinaryPrimitives.WriteUInt32BigEndian(octets[2..], (uint)Word);
    }
}

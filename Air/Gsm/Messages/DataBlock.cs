using System.Buffers.Binary;
using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Messages;

/// <summary>
/// An RLC data block of either direction, with a part of one upper-layer PDU. Under CS-2 to CS-4 the payload ends in a
/// check of our own, since the radio block's 16 bits alone would pass one damaged block in 65,536 into the user's file.
/// </summary>
internal readonly ref struct DataBlock
{
    public const int SequenceNumbers = 128, Window = 64, LargestPayload = 48;

    /// <summary>The countdown value while the end is not near.</summary>
    public const int NoCountdown = 15;

    private const int HeaderOctets = 3, TlliOctets = 4;

    private static readonly Crc PayloadCheck = new(16, 15, 2, 0);

    public int Tfi { get; init; }

    public int Sequence { get; init; }

    /// <summary>Uplink only: about how many blocks the handset has left.</summary>
    public int Countdown { get; init; }

    /// <summary>Uplink only, until contention is resolved.</summary>
    public uint? Tlli { get; init; }

    /// <summary>Whether the PDU ends here, which costs one octet for a length indicator.</summary>
    public bool EndsPdu { get; init; }

    public ReadOnlySpan<byte> Payload { get; init; }

    /// <summary>The payload of a block in which no PDU ends.</summary>
    public static int Capacity(CodingScheme scheme, bool withTlli) =>
        BlockFormat.Of(scheme).UsableOctets - HeaderOctets - CheckOctets(scheme) - (withTlli ? TlliOctets : 0);

    public static bool TryRead(CodingScheme scheme, ReadOnlySpan<byte> block, bool uplink, out DataBlock data)
    {
        data = default;
        bool ends = (block[2] & 1) == 0, withTlli = uplink && (block[1] & 1) != 0;
        int check = CheckOctets(scheme), start = HeaderOctets + (ends ? 1 : 0) + (withTlli ? TlliOctets : 0);
        int length = ends ? (block[HeaderOctets] >> 2) - check : Capacity(scheme, withTlli), end = start + length;
        if (!MacHeader.IsData(block) || (ends && (block[HeaderOctets] & 3) != 1) || length < 0 || end + check > BlockFormat.Of(scheme).UsableOctets)
            return false;
        if (check > 0 && PayloadCheck.OfOctets(block[1..end]) != BinaryPrimitives.ReadUInt16BigEndian(block[end..]))
            return false;
        data = new()
        {
            Tfi = (block[1] >> 1) & 31,
            Sequence = block[2] >> 1,
            Countdown = uplink ? (block[0] >> 2) & 15 : 0,
            Tlli = withTlli ? BinaryPrimitives.ReadUInt32BigEndian(block[(start - TlliOctets)..]) : null,
            EndsPdu = ends,
            Payload = block[start..end],
        };
        return true;
    }

    public void Write(CodingScheme scheme, Span<byte> block)
    {
        BlockFormat format = BlockFormat.Of(scheme);
        block[..format.UsableOctets].Fill(RadioResource.Padding);
        block[format.UsableOctets..format.Octets].Clear();
        block[0] = (byte)(Countdown << 2);
        block[1] = (byte)((Tfi << 1) | (Tlli is null ? 0 : 1));
        block[2] = (byte)((Sequence << 1) | (EndsPdu ? 0 : 1));
        int at = HeaderOctets;
        if (EndsPdu)
            block[at++] = (byte)(((Payload.Length + CheckOctets(scheme)) << 2) | 1);
        if (Tlli is uint tlli)
        {
            BinaryPrimitives.WriteUInt32BigEndian(block[at..], tlli);
            at += TlliOctets;
        }

        Payload.CopyTo(block[at..]);
        at += Payload.Length;
        if (CheckOctets(scheme) > 0)
            BinaryPrimitives.WriteUInt16BigEndian(block[at..], (ushort)PayloadCheck.OfOctets(block[1..at]));
    }

    private static int CheckOctets(CodingScheme scheme) => scheme == CodingScheme.Cs1 ? 0 : 2;
}

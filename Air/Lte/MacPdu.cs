using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Air.Lte;

/// <summary>A MAC PDU of the shared channels, TS 36.321 clause 6.1.2, with at most one control element of each kind and one SDU.</summary>
internal ref struct MacPdu
{
    private const int Common = 0, Data = 3, Resolution = 28, AdvanceOrStatus = 29, Padding = 31;

    /// <summary>In the downlink, the request that won the contention; in the uplink, message 3's.</summary>
    public AccessRequest? Request { get; set; }

    /// <summary>In the downlink, a timing advance command, of which 31 changes nothing; in the uplink, a short buffer status report.</summary>
    public int? Control { get; set; }

    /// <summary>What the data bearer carries.</summary>
    public ReadOnlySpan<byte> Sdu { get; set; }

    /// <summary>How many octets come before an SDU that fills the PDU.</summary>
    public readonly int Overhead => 1 + (Request is null ? 0 : 1 + AccessRequest.Octets) + (Control is null ? 0 : 2);

    // Table 6.1.3.1-1: the most bytes that each index stands for. The last is for any more.
    private static ReadOnlySpan<int> BufferSizes =>
    [
        0, 10, 12, 14, 17, 19, 22, 26, 31, 36, 42, 49, 57, 67, 78, 91, 107, 125, 146, 171, 200, 234, 274, 321, 376, 440, 515, 603, 706, 826, 967, 1132, 1326, 1552, 1817, 2127,
        2490, 2915, 3413, 3995, 4677, 5476, 6411, 7505, 8787, 10287, 12043, 14099, 16507, 19325, 22624, 26487, 31009, 36304, 42502, 49759, 58255, 68201, 79846, 93479, 109439, 128125, 150000, 300000,
    ];

    public static int BufferIndex(long bytes) => BufferSizes.BinarySearch((int)Math.Min(bytes, BufferSizes[^1])) is int found && found < 0 ? ~found : found;

    public static int BufferBytes(int index) => BufferSizes[index];

    /// <summary>Anything may come off the air. Reading stops at what is unknown or runs past the end.</summary>
    public static MacPdu Read(ReadOnlySpan<byte> octets, bool uplink)
    {
        (int headers, bool more) = (0, true);
        while (more && headers < octets.Length)
            more = Subheader(octets, ref headers, uplink).More;
        MacPdu pdu = default;
        for (int header = 0, at = headers; !more && header < headers;)
        {
            (int channel, int? given, _) = Subheader(octets, ref header, uplink);
            int length = given ?? octets.Length - at;
            if (length < 0 || at + length > octets.Length)
                break;
            if (channel == Data)
                pdu.Sdu = octets.Slice(at, length);
            else if (channel == AdvanceOrStatus)
                pdu.Control = octets[at] & 63;
            else if (channel == (uplink ? Common : Resolution) && length == AccessRequest.Octets)
                pdu.Request = AccessRequest.Read(octets[at..]);
            at += length;
        }

        return pdu;
    }

    /// <summary>Fills a transport block. The SDU may already lie in it, after the <see cref="Overhead"/>.</summary>
    public readonly void Write(Span<byte> octets, bool uplink)
    {
        // One or two spare octets become padding subheaders at the front; more go at the end, and then every SDU needs its length.
        bool common = uplink && Request is not null, hasSdu = common || !Sdu.IsEmpty;
        int length = common ? AccessRequest.Octets : Sdu.Length, controls = (Control is null ? 0 : 1) + (Request is null || common ? 0 : AccessRequest.Octets);
        int subheaders = (Control is null ? 0 : 1) + (Request is null || common ? 0 : 1) + (hasSdu ? 1 : 0), spare = octets.Length - subheaders - controls - length;
        int lengthOctets = spare > 2 && hasSdu ? length < 128 ? 1 : 2 : 0, headers = subheaders + (spare > 2 ? lengthOctets + 1 : spare), at = spare > 2 ? 0 : spare;
        Sdu.CopyTo(octets[(headers + controls)..]);
        octets[(headers + controls + length)..].Clear();
        octets[..at].Fill(0x20 | Padding);
        if (Request is AccessRequest request)
            request.Write(octets[(headers + (common ? controls : 0))..]);
        if (Request is not null && !common)
            octets[at++] = 0x20 | Resolution;
        if (Control is int control)
            (octets[at++], octets[headers + controls - 1]) = (0x20 | AdvanceOrStatus, (byte)control);
        if (hasSdu)
            octets[at++] = (byte)(0x20 | (common ? Common : Data));
        for (int k = lengthOctets - 1; k >= 0; k--)
            octets[at++] = (byte)((length >> (8 * k)) | (0x80 * k));
        if (spare > 2)
            octets[at++] = Padding;
        octets[at - 1] &= 0x1F;
    }

    // The length is null for the rest of the PDU, and negative for an unknown control element.
    private static (int Channel, int? Length, bool More) Subheader(ReadOnlySpan<byte> octets, ref int at, bool uplink)
    {
        (int channel, bool more) = (octets[at] & 31, (octets[at++] & 0x20) != 0);
        if (channel > 10)
            return (channel, channel switch { Padding => 0, AdvanceOrStatus => 1, Resolution => uplink ? 1 : 6, 30 => uplink ? 3 : 0, 27 when uplink => 2, 26 when uplink => 1, _ => -1 }, more);
        if (!more || at + 1 >= octets.Length)
            return (channel, more ? -1 : null, more);
        return (channel, octets[at] < 0x80 ? octets[at++] : ((octets[at++] & 0x7F) << 8) | octets[at++], true);
    }
}

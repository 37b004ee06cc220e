using System.Buffers.Binary;

namespace SdrStack.Mac.Arq;

/// <summary>
/// Starts each upper-layer PDU and says where in the stream its bytes belong. So a connection can be lost at any point,
/// and the next one goes on without a gap or a repeat.
/// </summary>
/// <param name="EndsStream">The stream ends with this PDU.</param>
/// <param name="IsTestTraffic">See <see cref="IByteSource.IsTestTraffic"/>.</param>
/// <param name="Tag">Six bits that tell one run of the sender from the next.</param>
/// <param name="Offset">The stream offset modulo 2^24. Far less than that is ever in flight.</param>
internal readonly record struct PduHeader(bool EndsStream, bool IsTestTraffic, int Tag, int Offset)
{
    public const int Octets = 4;

    public static PduHeader Read(ReadOnlySpan<byte> octets) =>
        new(octets[0] >= 0x80, (octets[0] & 0x40) != 0, octets[0] & 63, BinaryPrimitives.ReadInt32BigEndian(octets) & 0xFFFFFF);

    public void Write(Span<byte> octets)
    {
        BinaryPrimitives.WriteInt32BigEndian(octets, Offset);
        octets[0] = (byte)((EndsStream ? 0x80 : 0) | (IsTestTraffic ? 0x40 : 0) | (Tag & 63));
    }

    /// <summary>The whole offset that is nearest to a known one.</summary>
    public long OffsetNear(long known) => known + ((Offset - (int)known) << 8 >> 8);
}

using SdrStack.Air.Lte;
using SdrStack.Lab.Runs;

namespace SdrStack.Lab.Lte;

/// <summary>Wireshark's framing of a MAC block.</summary>
internal static class MacLte
{
    /// <summary>The duplex mode, the direction, the kind of RNTI, and tags for it, the time and the payload. RNTI 0 is the MIB.</summary>
    public static CapturedPacket Packet(bool tdd, bool uplink, int frame, int subframe, int rnti, ReadOnlySpan<byte> octets) => CapturedPacket.Exported("mac-lte-framed",
    [
        (byte)(tdd ? 2 : 1), (byte)(uplink ? 0 : 1), (byte)(rnti switch { 0 => 0, 0xFFFE => 1, < Assignment.LeastHandsetRnti => 2, Assignment.SystemInformation => 4, _ => 3 }),
        2, (byte)(rnti >> 8), (byte)rnti, 4, (byte)(frame >> 4), (byte)((frame << 4) | subframe), 1, .. octets,
    ]);
}

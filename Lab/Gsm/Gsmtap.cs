using SdrStack.Air.Gsm;
using SdrStack.Lab.Runs;
using SdrStack.Stations;

namespace SdrStack.Lab.Gsm;

/// <summary>GSMTAP version 2, as Wireshark reads it. The level is left at 0, since an SDR is not calibrated in dBm.</summary>
internal static class Gsmtap
{
    private const int Port = 4729, Uplink = 0x4000, Pcs = 0x8000;

    public static CapturedPacket Packet(GsmCarrier? carrier, StationEvent block, bool uplink, ReadOnlySpan<byte> octets)
    {
        int arfcn = (carrier?.Arfcn ?? 0) | (uplink ? Uplink : 0) | (carrier?.Band.IsPcs == true ? Pcs : 0), frame = block.Frame;
        return CapturedPacket.Udp(Port,
        [
            2, 4, 1, (byte)block.Index, (byte)(arfcn >> 8), (byte)arfcn, 0, (byte)sbyte.CreateSaturating(MathF.Round(block.SnrDb)),
            (byte)(frame >> 24), (byte)(frame >> 16), (byte)(frame >> 8), (byte)frame, block.Channel, 0, 0, 0, .. octets,
        ]);
    }
}

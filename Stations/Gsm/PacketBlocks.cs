using SdrStack.Air.Gsm;
using SdrStack.Mac.Gsm;
using SdrStack.PhyRx.Gsm;

namespace SdrStack.Stations.Gsm;

/// <summary>How both ends pass a block on from the PHY.</summary>
internal static class PacketBlocks
{
    public static GsmChannel BeaconChannel(TdmaFrame frame) => frame.Beacon == BeaconRole.Bcch ? GsmChannel.Bcch : GsmChannel.Ccch;

    /// <summary>Publishes a block that passed, and puts any block in the MAC's terms.</summary>
    public static ReceivedBlock Report(
        EventRing events, long time, RadioBlock block, int timeslot, PacketDecodeResult result, ReadOnlySpan<byte> octets, BlockCollector signal)
    {
        if (result.Passed)
            events.Publish(new(EventKind.BlockReceived, time, block.FirstFrame.Number, (byte)GsmChannel.Pdtch, timeslot, (float)signal.SnrDb), octets);
        return new()
        {
            Block = block,
            Timeslot = timeslot,
            Octets = octets,
            Scheme = result.Scheme,
            Usf = result.Usf,
            BitErrorRate = signal.Found > 0 ? signal.BitErrorRate : null,
            Delay = signal.Delay / GsmTiming.SamplesPerSymbol,
        };
    }
}

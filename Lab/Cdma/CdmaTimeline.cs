using SdrStack.Air.Cdma;
using SdrStack.Lab.Live;
using SdrStack.Stations;

namespace SdrStack.Lab.Cdma;

/// <summary>Each slot's subpacket, with its HARQ interlace.</summary>
internal sealed class CdmaTimeline : ITimeline
{
    private const double SlotSeconds = CdmaTiming.SlotSamples / CdmaTiming.SampleRate;

    public double Seconds => 4 * CdmaTiming.Interlaces * SlotSeconds;

    // The fourth octet counts the subpackets that came before.
    public IEnumerable<Mark> Marks(StationEvent block, bool uplink, byte[] head) =>
        [new(uplink ? "up" : "down", block.Kind == EventKind.BlockSent ? 0 : -SlotSeconds, SlotSeconds, $"H{block.Frame % CdmaTiming.Interlaces}", block.Index) { Repeat = head[3] > 0 }];
}

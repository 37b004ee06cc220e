using SdrStack.Air.Lte;

namespace SdrStack.Stations.Lte;

/// <summary>Publishes a station's transport blocks. An event's channel is the subframe, and its index the RNTI, or 0 for the MIB.</summary>
internal sealed class LteEvents(EventRing events)
{
    /// <summary>The subframe that is being worked on, and its first sample.</summary>
    public (long Subframe, long Sample) Now { get; set; }

    public void Publish(EventKind kind, int rnti, ReadOnlySpan<byte> octets, float snrDb = 0) =>
        events.Publish(new(kind, Now.Sample, HarqTiming.Frame(Now.Subframe), (byte)HarqTiming.Number(Now.Subframe), rnti, snrDb), octets);
}

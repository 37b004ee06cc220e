using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Stations.Lte;

/// <summary>Publishes a station's transport blocks. An event's channel is the subframe, and its index the RNTI, or 0 for the MIB.</summary>
internal sealed class LteEvents(EventRing events)
{
    /// <summary>The subframe that is being worked on, and its first sample.</summary>
    public (long Subframe, long Sample) Now { get; set; }

    public static BlockPlace PlaceOf(Assignment assignment, int? process) =>
        new((byte)UInt128.TrailingZeroCount(assignment.Blocks.First), (byte)assignment.Blocks.Count, (byte?)process, assignment.Version > 0);

    public static BlockPlace PlaceOf(Grant grant) => new((byte)grant.Start, (byte)grant.Blocks, null, grant.Version > 0);

    public void Publish(EventKind kind, int rnti, ReadOnlySpan<byte> octets, float snrDb = 0, BlockPlace place = default) =>
        events.Publish(new(kind, Now.Sample, HarqTiming.Frame(Now.Subframe), (byte)HarqTiming.Number(Now.Subframe), rnti, snrDb) { Place = place }, octets);
}

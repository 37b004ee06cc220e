using SdrStack.Air.Lte;
using SdrStack.Lab.Live;
using SdrStack.Stations;

namespace SdrStack.Lab.Lte;

/// <summary>Each subframe's transport blocks on their resource blocks, with the HARQ process in the downlink.</summary>
internal sealed class LteTimeline(LteCell cell) : ITimeline
{
    private const double SubframeSeconds = 0.001;

    public double Seconds => 50 * SubframeSeconds;

    public IEnumerable<Mark> Marks(StationEvent block, bool uplink, byte[] head) => block.Place.Count == 0 ? [] :
    [
        new(uplink ? "up, PRBs" : "down, PRBs", 0, SubframeSeconds, Assignment.IsBroadcast(block.Index) ? "" : block.Place.Process is byte process ? $"H{process}" : "", Assignment.IsBroadcast(block.Index) ? null : block.Index)
        {
            Repeat = block.Place.IsRepeat && !Assignment.IsBroadcast(block.Index),
            Low = (double)block.Place.First / cell.ResourceBlocks,
            High = Math.Min(0.999, (double)(block.Place.First + block.Place.Count) / cell.ResourceBlocks),
        },
    ];
}

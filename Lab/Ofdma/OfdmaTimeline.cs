using SdrStack.Air.Ofdma;
using SdrStack.Lab.Live;
using SdrStack.Stations;
using SdrStack.Stations.Ofdma;

namespace SdrStack.Lab.Ofdma;

/// <summary>What each control block assigns: hop ports with their HARQ process, and in block hopping the tiles that they land on.</summary>
internal sealed class OfdmaTimeline(Sector sector) : ITimeline
{
    private readonly PortMap[] _maps = [.. Enumerable.Range(0, sector.Carriers.Count).Select(carrier => new PortMap(carrier))];
    private readonly ControlBlock _control = new();

    public double Seconds => 48 * FrameSeconds;

    private double FrameSeconds => sector.Numerology.FrameSamples / sector.Numerology.SampleRate;

    public IEnumerable<Mark> Marks(StationEvent block, bool uplink, byte[] head)
    {
        if ((OfdmaChannel)block.Channel != OfdmaChannel.Control)
            return [];
        int carrier = block.Index >> 8;
        string which = _maps.Length > 1 ? $" {carrier}" : "";
        _control.Read(head);
        List<Mark> marks = [Box($"down{which}, ports", 0, ControlBlock.Ports, "", null)];
        foreach (Assignment assignment in _control.Assignments)
        {
            bool forward = assignment.Link == Link.Forward;
            Mark box = Box($"{(forward ? "down" : "up")}{which}, ports", forward ? 0 : Slot.Turnaround + assignment.Delay, assignment.Ports, $"H{assignment.Process}", assignment.Handset);
            marks.Add(box with { Repeat = assignment.Attempt > 0 });
        }

        if (sector.Carriers[carrier].Mode != HopMode.Block)
            return marks;
        _maps[carrier].MoveTo(Link.Forward, new(block.Frame), sector.Number, sector.Carriers[carrier]);
        foreach ((PortRange ports, int? colour) in _control.Assignments.Where(each => each.Link == Link.Forward).Select(each => (each.Ports, (int?)each.Handset)).Append((ControlBlock.Ports, null)))
            marks.AddRange(Enumerable.Range(ports.First, ports.Groups).Select(group => Box($"down{which}, tile hops", 0, new(_maps[carrier].TileOf(group), 1), "", colour)));
        return marks;
    }

    private Mark Box(string lane, int frames, PortRange ports, string label, int? colour) =>
        new(lane, frames * FrameSeconds, FrameSeconds, label, colour) { Low = Math.Round((double)ports.First / Numerology.Tiles, 3), High = Math.Round((double)ports.End / Numerology.Tiles, 3) };
}

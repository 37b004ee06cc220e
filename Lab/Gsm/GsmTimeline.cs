using SdrStack.Air.Gsm;
using SdrStack.Lab.Live;
using SdrStack.Stations;
using SdrStack.Stations.Gsm;

namespace SdrStack.Lab.Gsm;

/// <summary>Each timeslot's blocks, with the USF that a downlink block gives out, and each frame's carrier if they hop.</summary>
internal sealed class GsmTimeline(GsmCell cell) : ITimeline
{
    private const double FrameSeconds = GsmTiming.FrameSamples / GsmTiming.SampleRate, BlockSeconds = BlockFormat.Bursts * FrameSeconds;
    private const int FreeUsf = 7, HopColour = 3;

    public double Seconds => cell.Extended is not null ? 1.2 : 0.6;

    public IEnumerable<Mark> Marks(StationEvent block, bool uplink, byte[] head)
    {
        // A block is published as its first burst is sent, or once its last has been received.
        (string lane, double start) = ($"{(uplink ? "up" : "down")}, slot {block.Index}", block.Kind == EventKind.BlockSent ? 0 : FrameSeconds - BlockSeconds);
        var channel = (GsmChannel)block.Channel;
        if (channel == GsmChannel.Extended)
            return [new($"{(uplink ? "up" : "down")}, repeated", start, BlockSeconds, "", 0)];
        if (channel != GsmChannel.Pdtch || head.Length == 0)
            return [channel == GsmChannel.Rach ? new(lane, 0, FrameSeconds) : new(lane, start, BlockSeconds, $"{channel}".ToUpperInvariant())];

        // The MAC header: the payload's type, 0 for data, and in the downlink the USF. An uplink data block's TFI follows.
        (bool isData, int usf) = (head[0] >> 6 == 0, head[0] & 7);
        Mark mark = uplink ? new(lane, start, BlockSeconds, isData ? "data" : "ctrl", isData ? (head[1] >> 1) & 31 : null) : new(lane, start, BlockSeconds, usf == FreeUsf ? "free" : $"USF {usf}", usf == FreeUsf ? null : usf);
        return !cell.Pattern.Hops || uplink || block.Index != int.TrailingZeroCount(cell.Timeslots) ? [mark] : Enumerable.Range(0, BlockFormat.Bursts).Select(burst =>
            new Mark($"hop, ARFCN {cell.Pattern.Arfcn(new(block.Frame + burst))}", start + (burst * FrameSeconds), FrameSeconds, "", HopColour)).Append(mark);
    }
}

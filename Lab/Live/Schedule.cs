using SdrStack.Stations;

namespace SdrStack.Lab.Live;

/// <summary>A box on the scheduler's timeline.</summary>
/// <param name="Lane">Its row. The page sorts rows by name.</param>
/// <param name="Start">In seconds, from its block's event.</param>
/// <param name="Length">In seconds.</param>
/// <param name="Label">A few characters, such as a USF or a HARQ process.</param>
/// <param name="Colour">Boxes of one handset or one USF share a number; null for what is nobody's.</param>
internal sealed record Mark(string Lane, double Start, double Length, string Label = "", int? Colour = null)
{
    /// <summary>Whether it has been sent before.</summary>
    public bool Repeat { get; init; }

    /// <summary>In a lane that stands for frequency, the box's lower edge as a share of the lane.</summary>
    public double Low { get; init; }

    public double High { get; init; } = 1;
}

/// <summary>An air interface's picture of how its blocks were scheduled.</summary>
internal interface ITimeline
{
    /// <summary>How much air time makes a readable timeline.</summary>
    double Seconds { get; }

    /// <param name="block">A block that a station sent or decoded.</param>
    /// <param name="uplink">Its direction.</param>
    /// <param name="head">Its first octets.</param>
    IEnumerable<Mark> Marks(StationEvent block, bool uplink, byte[] head);
}

/// <summary>Keeps one station's latest blocks without allocating, and makes a timeline of them only when someone looks.</summary>
internal sealed class Schedule(ICellPlan cell, bool atBase)
{
    private const int Kept = 1024, HeadOctets = 32;

    private readonly (StationEvent Block, int Octets)[] _blocks = new (StationEvent, int)[Kept];
    private readonly byte[] _heads = new byte[Kept * HeadOctets];
    private readonly ITimeline _timeline = cell.CreateTimeline();
    private long _count;

    public void Add(StationEvent block, ReadOnlySpan<byte> payload)
    {
        int at = (int)(_count++ % Kept), octets = Math.Min(payload.Length, HeadOctets);
        payload[..octets].CopyTo(_heads.AsSpan(at * HeadOctets));
        _blocks[at] = (block, octets);
    }

    public ScheduleView View(double seconds)
    {
        double span = _timeline.Seconds, from = seconds - span;
        List<Mark> marks = [];
        for (long index = Math.Max(0, _count - Kept); index < _count; index++)
        {
            (StationEvent block, int octets) = _blocks[index % Kept];
            (double time, bool uplink) = (block.Time / cell.SampleRate, atBase == (block.Kind == EventKind.BlockReceived));
            if (time < from - (span / 4))
                continue;
            IEnumerable<Mark> own = _timeline.Marks(block, uplink, _heads.AsSpan((int)(index % Kept) * HeadOctets, octets).ToArray());
            marks.AddRange(own.Select(mark => mark with { Start = Math.Round(time + mark.Start, 6) }).Where(mark => mark.Start + mark.Length > from && mark.Start < seconds));
        }

        return new(from, seconds, [.. marks]);
    }
}

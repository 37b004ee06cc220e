using System.Numerics;
using System.Runtime.InteropServices;
using SdrStack.Lab.Traffic;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

/// <summary>A station, its events, its end of each link by handset number, and what the lab measures of it.</summary>
internal sealed class Member(IStation station, double sampleRate, EventRing events, bool isBase, IReadOnlyDictionary<int, LinkEnd> ends)
{
    private double? _cellFound, _connected;
    private uint _checksum;
    private long _blocks;

    public IStation Station => station;

    /// <summary>What a run steps in the station's place.</summary>
    public TappedStation Tapped { get; } = new(station, sampleRate);

    public EventRing Events => events;

    public bool IsBase => isBase;

    public IReadOnlyDictionary<int, LinkEnd> Ends => ends;

    public string Name => IsBase ? "the base station" : $"handset {Ends.Keys.Single()}";

    /// <summary>The direction that it receives.</summary>
    public string Hears => IsBase ? "uplink" : "downlink";

    public Reception Reception => new(Name, _blocks, events.Dropped > 0 ? null : $"{_checksum:x8}");

    public bool IsFinished(int handset) => Station.IsFinished(IsBase ? handset : 0);

    public LinkStatus Status(int handset) => Station.Status(IsBase ? handset : 0);

    /// <summary>The station's own figures of a link, and the lab's.</summary>
    public IEnumerable<KeyValuePair<string, double>> Figures(int handset) => Status(handset).Figures.Concat(
        new (string Name, double? Value)[] { ($"{Hears}EvmPercent", Tapped.Symbols.EvmPercent), ("cellFoundSeconds", _cellFound), ("acquisitionSeconds", _connected) }
            .Where(figure => figure.Value is not null).Select(figure => KeyValuePair.Create(figure.Name, figure.Value!.Value)));

    /// <summary>One of its events in words, or null for a block.</summary>
    public string? Describe(StationEvent happened) => happened.Kind switch
    {
        EventKind.CellFound => $"{Name} found a cell",
        EventKind.CellLost => $"{Name} lost its cell",
        EventKind.Connected => $"{Name} is connected{(isBase ? $" to handset {happened.Index}" : "")}",
        EventKind.Disconnected => $"{Name} is no longer connected{(isBase ? $" to handset {happened.Index}" : "")}",
        _ => null,
    };

    /// <summary>Takes the oldest event, as <see cref="EventRing.TryTake"/> does, and counts it.</summary>
    public bool TryTake(out StationEvent happened, ref Span<byte> payload)
    {
        if (!events.TryTake(out happened, ref payload))
            return false;
        if (happened.Kind == EventKind.CellFound)
            _cellFound ??= happened.Time / sampleRate;
        if (happened.Kind == EventKind.Connected && !isBase)
            _connected ??= happened.Time / sampleRate;
        if (happened.Kind == EventKind.BlockReceived)
            Count(payload);
        return true;
    }

    private void Count(ReadOnlySpan<byte> block)
    {
        _blocks++;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(block))
            _checksum = BitOperations.Crc32C(_checksum, word);
        foreach (byte octet in block[(block.Length & ~7)..])
            _checksum = BitOperations.Crc32C(_checksum, octet);
    }
}

/// <summary>All the blocks that a station has decoded.</summary>
/// <param name="Station">Which.</param>
/// <param name="Blocks">How many.</param>
/// <param name="Checksum">Of their octets in order; null if some went uncounted because the computer was too busy.</param>
internal sealed record Reception(string Station, long Blocks, string? Checksum);

using SdrStack.Lab.Flights;
using SdrStack.Lab.Traffic;

namespace SdrStack.Lab.Runs;

/// <summary>What a run is given besides its scenario.</summary>
internal sealed record RunOptions
{
    /// <summary>When to end at the latest. Without it, a transfer of files takes as long as it needs.</summary>
    public double? Seconds { get; init; }

    public string? Send { get; init; }

    public string? Receive { get; init; }

    /// <summary>Carries IP packets instead of test traffic.</summary>
    public TunOptions? Tun { get; init; }

    public string? Pcap { get; init; }

    /// <summary>The start of the names of recordings of what is received.</summary>
    public string? Record { get; init; }

    /// <summary>Keeps the last seconds of what is received.</summary>
    public FlightRecorder? Flight { get; init; }

    public IReadOnlyList<IRunWatcher> Watchers { get; init; } = [];

    /// <summary>Holds a simulated run back to real time, for someone to watch; the scenario's length then does not end it.</summary>
    public bool IsPaced { get; init; }

    /// <summary>Ends the run early, but tidily.</summary>
    public CancellationToken Stop { get; init; }

    public bool HasFiles => Send is not null || Receive is not null;
}

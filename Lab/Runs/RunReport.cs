using System.Text.Json.Serialization;
using SdrStack.Lab.Flights;
using SdrStack.Lab.Scenarios;
using SdrStack.Lab.Traffic;

namespace SdrStack.Lab.Runs;

/// <summary>The result of a run, as it appears in JSON.</summary>
internal sealed record RunReport(string Scenario, string Cell, double AirSeconds, double CpuSeconds, RadioReport Radio, IReadOnlyList<HandsetReport> Handsets, IReadOnlyList<string> Problems)
{
    [JsonPropertyOrder(-1)]
    public bool Passed => Problems.Count == 0;

    public FlowReport Downlink => FlowReport.Sum(Handsets.Select(handset => handset.Downlink));

    public FlowReport Uplink => FlowReport.Sum(Handsets.Select(handset => handset.Uplink));

    /// <summary>What fixed the stations' choices and, in a simulated run, the channel.</summary>
    public ulong? Seed { get; init; }

    /// <summary>Each of the scenario's expectations.</summary>
    public IReadOnlyList<Check>? Checks { get; init; }

    public TunReport? Tun { get; init; }

    /// <summary>What the flight recorder saved, if the run failed.</summary>
    public FlightReport? Flight { get; init; }

    /// <summary>How it compares with the run, if this is a replay.</summary>
    public ReplayReport? Replay { get; init; }

    /// <summary>What ended the run, if a file could not be written.</summary>
    public string? FileFault { get; init; }

    /// <summary>Each run, where this report adds several up.</summary>
    public IReadOnlyList<RunReport>? Runs { get; init; }

    public static RunReport Sum(IReadOnlyList<RunReport> runs) => runs is [RunReport only] ? only : new(
        string.Join(", ", runs.Select(run => run.Scenario)), "several", runs.Sum(run => run.AirSeconds), runs.Sum(run => run.CpuSeconds),
        new(runs.Sum(run => run.Radio.SamplesLost), runs.Sum(run => run.Radio.Late)), [.. runs.SelectMany(run => run.Handsets)],
        [.. runs.SelectMany(run => run.Problems.Select(problem => $"{run.Scenario}: {problem}"))])
    { Runs = runs, FileFault = runs.Select(run => run.FileFault).OfType<string>().FirstOrDefault() };

    public FlowReport Flow(string direction) => direction == "uplink" ? Uplink : Downlink;
}

/// <param name="Folder">Where the recordings are.</param>
/// <param name="Replay">The command that replays them.</param>
internal sealed record FlightReport(string Folder, string Replay);

internal sealed record HandsetReport(int Number, FlowReport Downlink, FlowReport Uplink, IReadOnlyDictionary<string, double> Figures);

/// <summary>One direction. Block counts are the sender's where it is in this process, and the receiver's otherwise.</summary>
internal sealed record FlowReport(long BytesDelivered, long Blocks, long BlockErrors, long Retransmissions, double ThroughputBps)
{
    public static FlowReport Sum(IEnumerable<FlowReport> flows) => flows.Aggregate((a, b) =>
        new(a.BytesDelivered + b.BytesDelivered, a.Blocks + b.Blocks, a.BlockErrors + b.BlockErrors, a.Retransmissions + b.Retransmissions, a.ThroughputBps + b.ThroughputBps));
}

/// <summary>How the sample streams fared. A simulated channel loses nothing.</summary>
/// <param name="SamplesLost">Received samples that never reached the station.</param>
/// <param name="Late">How often samples were too late to be sent.</param>
internal sealed record RadioReport(long SamplesLost, long Late)
{
    public string? Name { get; init; }

    /// <summary>Its driver, its model, and what else it says of itself, such as its serial number.</summary>
    public IReadOnlyDictionary<string, string>? Identity { get; init; }

    public double? SampleRate { get; init; }

    public string? Ports { get; init; }

    public long? SamplesLate { get; init; }

    /// <summary>Losses of unknown length, on a radio without timestamps.</summary>
    public long? Overflows { get; init; }

    public double? ClippedPercent { get; init; }

    public double? TemperatureC { get; init; }

    /// <summary>When samples were lost, and how many, for the first hundred gaps.</summary>
    public IReadOnlyList<GapReport>? Gaps { get; init; }

    /// <summary>What ended the run, if the radio failed.</summary>
    public string? Fault { get; init; }

    /// <summary>Each radio's own report, where this adds two up.</summary>
    public IReadOnlyList<RadioReport>? Radios { get; init; }

    public static RadioReport Sum(IReadOnlyList<RadioReport> radios) => radios is [RadioReport only] ? only : new(radios.Sum(radio => radio.SamplesLost), radios.Sum(radio => radio.Late))
    {
        Name = string.Join(" and ", radios.Select(radio => radio.Name)),
        Fault = radios.Select(radio => radio.Fault).OfType<string>().FirstOrDefault(),
        Radios = radios,
    };

    /// <summary>What the run was on, in words.</summary>
    public string Describe() => Name is null ? "simulated channel"
        : string.Join(" and ", (Radios ?? [this]).Select(radio => $"radio {radio.Name} ({string.Join(", ", radio.Identity?.Select(fact => $"{fact.Key}={fact.Value}") ?? [])})"));
}

internal sealed record GapReport(double Seconds, long Samples);

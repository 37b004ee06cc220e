using SdrStack.Lab.Runs;

namespace SdrStack.Lab;

/// <summary>What a <see cref="Simulation"/> did. The names are those in the JSON of <c>sdrstack link</c>.</summary>
public sealed class LinkResult
{
    internal LinkResult(RunReport report, byte[] received) =>
        (Problems, AirSeconds, Downlink, Uplink, Received) = (report.Problems, report.AirSeconds, new(report.Downlink), new(report.Uplink), received);

    /// <summary>Whether every handset connected, the data arrived undamaged, and the scenario's expectations held.</summary>
    public bool Passed => Problems.Count == 0;

    /// <summary>A sentence for each failure.</summary>
    public IReadOnlyList<string> Problems { get; }

    /// <summary>How long the run lasted on the air.</summary>
    public double AirSeconds { get; }

    /// <summary>From the base station to all handsets.</summary>
    public FlowResult Downlink { get; }

    /// <summary>From all handsets to the base station.</summary>
    public FlowResult Uplink { get; }

    /// <summary>What came back in <see cref="Simulation.Echo"/>; only its start if the link failed. Empty after <see cref="Simulation.Run"/>.</summary>
    public byte[] Received { get; }
}

/// <summary>One direction of a link.</summary>
public sealed class FlowResult
{
    private readonly FlowReport _flow;

    internal FlowResult(FlowReport flow) => _flow = flow;

    /// <summary>The user's bytes that arrived, in order.</summary>
    public long BytesDelivered => _flow.BytesDelivered;

    /// <summary>The data blocks that were sent.</summary>
    public long Blocks => _flow.Blocks;

    /// <summary>Those that were reported lost.</summary>
    public long BlockErrors => _flow.BlockErrors;

    /// <summary>Those that were sent again.</summary>
    public long Retransmissions => _flow.Retransmissions;

    /// <summary>The user's bits a second, over the whole run.</summary>
    public double ThroughputBps => _flow.ThroughputBps;
}

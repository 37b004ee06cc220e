using BenchmarkDotNet.Attributes;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Stations.Running;

namespace SdrStack.Benchmarks;

/// <summary>A 20 MHz FDD link that is full both ways.</summary>
public class LteLink() : LinkEnd(leastBytes: 2_000_000)
{
    /// <summary>In the second, MCS 28 only just works, so the turbo decoder has most to do.</summary>
    [Params("30 none", "19 none", "15 eva5")]
    public string Channel { get; set; } = "";

    [GlobalSetup]
    public void Record() => Record("lte-fdd", Channel, "cell.prb=100");
}

/// <summary>Both ends of a full 5 MHz FDD link and the simulated channel between them, on one thread.</summary>
public class LteSimulation
{
    private const double Seconds = 0.5, SkippedSeconds = 0.25;

    private (RunStations Stations, VirtualRunner Runner) _link;

    [Params("30 none", "15 eva5")]
    public string Channel { get; set; } = "";

    [IterationSetup]
    public void Connect()
    {
        Scenario scenario = ScenarioFile.Load("lte-fdd", $"channel.snr={Channel.Split(' ')[0]}", $"channel.fading={Channel.Split(' ')[1]}");
        RunStations stations = new(scenario, true, [0], null, 1);
        _link = (stations, SimulatedLink.Connect(scenario, [.. stations.Members.Select(member => member.Station)]));
        _link.Runner.RunUntil(SkippedSeconds);
    }

    [Benchmark, AirTime(Seconds)]
    public void SdrStack()
    {
        _link.Runner.RunUntil(SkippedSeconds + Seconds);
        Inputs.Require(_link.Stations.Members[0].Ends[0].Endpoint.Receiver.Counters.Bytes > 200_000);
    }
}

using BenchmarkDotNet.Attributes;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Benchmarks;

/// <summary>Each whole end of a link that has every hop port of one carrier in use both ways, at the fastest format that its channel allows.</summary>
public class OfdmaLink
{
    private const double Seconds = 0.5, SkippedSeconds = 0.25;

    private Replay? _replay;

    [Params("base", "handset")]
    public string End { get; set; } = "";

    [Params("block", "symbol")]
    public string Hopping { get; set; } = "";

    /// <summary>The SNR and the fading. In the first, the fastest format only just works, so the turbo decoder has most to do.</summary>
    [Params("19 none", "15 etu5")]
    public string Channel { get; set; } = "";

    [GlobalSetup]
    public void Record() => _replay = new(
        ScenarioFile.Load("ofdma", $"cell.hopping={Hopping}", $"channel.snr={Channel.Split(' ')[0]}", $"channel.fading={Channel.Split(' ')[1]}"), End == "base", SkippedSeconds + Seconds, step: 2040);

    [IterationSetup]
    public void Connect()
    {
        _replay!.Restart();
        _replay.PlayUntil(SkippedSeconds);
    }

    [Benchmark, AirTime(Seconds)]
    public void SdrStack()
    {
        _replay!.PlayUntil(SkippedSeconds + Seconds);
        Inputs.Require(_replay.End.Ends[0] is { Endpoint: { Receiver.Counters.Bytes: > 300_000, Sender.Counters.Bytes: > 300_000 }, Inbox.WrongBytes: 0 });
    }
}

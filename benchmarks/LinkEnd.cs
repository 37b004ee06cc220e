using BenchmarkDotNet.Attributes;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Benchmarks;

/// <summary>Times one whole end of a connected link that is busy both ways.</summary>
/// <param name="leastBytes">What must have crossed each way by the end, for the run to count.</param>
public abstract class LinkEnd(int leastBytes)
{
    private const double Seconds = 0.5, SkippedSeconds = 0.25;

    private Replay? _replay;

    [Params("base", "handset")]
    public string End { get; set; } = "";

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
        var end = _replay.End.Ends[0];
        Inputs.Require(Math.Min(end.Endpoint.Receiver.Counters.Bytes, end.Endpoint.Sender.Counters.Bytes) > leastBytes && end.Inbox.WrongBytes == 0);
    }

    /// <param name="scenario">A built-in one.</param>
    /// <param name="channel">The SNR and the fading.</param>
    /// <param name="changes">Any other keys.</param>
    protected void Record(string scenario, string channel, params string[] changes) => _replay = new(
        ScenarioFile.Load(scenario, [$"channel.snr={channel.Split(' ')[0]}", $"channel.fading={channel.Split(' ')[1]}", .. changes]), End == "base", SkippedSeconds + Seconds, step: 2040);
}

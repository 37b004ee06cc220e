using BenchmarkDotNet.Attributes;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Benchmarks;

/// <summary>A whole base station, transmitter included, while a handset sends blocks of 512 bursts without pause.</summary>
public class ExtendedBaseStation
{
    private const double Seconds = 12, SkippedSeconds = 6;

    private Replay? _base;

    [Params("2,3,4,5", "2")]
    public string Timeslots { get; set; } = "";

    [GlobalSetup]
    public void Record() =>
        _base = new(ScenarioFile.Load("gsm-extended", "cell.extended.class=8", "channel.snr=-12", $"cell.extended.timeslots={Timeslots}"), atBase: true, SkippedSeconds + Seconds, step: 1020);

    [IterationSetup]
    public void Connect()
    {
        _base!.Restart();
        _base.PlayUntil(SkippedSeconds);
    }

    [Benchmark, AirTime(Seconds)]
    public void SdrStack()
    {
        _base!.PlayUntil(SkippedSeconds + Seconds);
        Inputs.Require(_base.End.Ends[0].Endpoint.Receiver.Counters is { Bytes: > 0, BlockErrors: 0 });
    }
}

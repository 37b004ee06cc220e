using BenchmarkDotNet.Attributes;
using SdrStack.Air.Cdma;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Benchmarks;

/// <summary>A whole handset that hears only noise, and so never stops searching: the whole PN period, at one frequency in each slot.</summary>
public class CdmaSearch
{
    private const double Seconds = 200 * CdmaTiming.SlotSeconds;

    private Replay? _handset;

    [GlobalSetup]
    public void Record() => _handset = new(ScenarioFile.Load("cdma", "channel.snr=-40"), atBase: false, Seconds, step: 2040);

    [IterationSetup]
    public void Start() => _handset!.Restart();

    [Benchmark, AirTime(Seconds)]
    public void SdrStack() => _handset!.PlayUntil(Seconds);
}

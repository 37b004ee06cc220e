using BenchmarkDotNet.Attributes;
using SdrStack.Air.Gsm;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Benchmarks;

/// <summary>
/// A whole base station, transmitter included, while a handset sends blocks of 512 bursts without pause. What it heard
/// in a simulated link is played to a fresh one from the same seed, which then does exactly the same.
/// </summary>
public class ExtendedBaseStation
{
    private const double Seconds = 12, SkippedSeconds = 6;
    private const int Step = 1020;

    private readonly Iq[] _sent = new Iq[Step];
    private Iq[] _heard = [];
    private Scenario? _scenario;
    private Member? _base;

    [Params("2,3,4,5", "2")]
    public string Timeslots { get; set; } = "";

    [GlobalSetup]
    public void Record()
    {
        _scenario = ScenarioFile.Load("gsm-extended", "cell.extended.class=8", "channel.snr=-12", $"cell.extended.timeslots={Timeslots}");
        RunStations stations = new(_scenario, true, [0], null, 1);
        Tap tap = new(stations.Members[0].Station);
        SimulatedLink.Connect(_scenario, [tap, stations.Members[1].Station]).RunUntil(SkippedSeconds + Seconds + 0.1);
        _heard = [.. tap.Heard];
    }

    [IterationSetup]
    public void Connect()
    {
        _base = new RunStations(_scenario!, true, [0], null, 1).Members[0];
        Play(0, SkippedSeconds);
    }

    [Benchmark, AirTime(Seconds)]
    public void SdrStack()
    {
        Play(SkippedSeconds, SkippedSeconds + Seconds);
        Inputs.Require(_base!.Ends[0].Endpoint.Receiver.Counters is { Bytes: > 0, BlockErrors: 0 });
    }

    private void Play(double from, double to)
    {
        for (int step = (int)(from * GsmTiming.SampleRate / Step); step < (int)(to * GsmTiming.SampleRate / Step); step++)
            _base!.Station.Step(_heard.AsSpan(step * Step, Step), _sent);
    }

    private sealed class Tap(IStation station) : ISampleProcessor
    {
        public List<Iq> Heard { get; } = [];

        public int Lead => station.Lead;

        public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
        {
            Heard.AddRange(received);
            station.Step(received, sent);
        }
    }
}

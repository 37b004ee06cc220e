using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Benchmarks;

/// <summary>One end of a link, alone. What it heard in a simulated link is played to a fresh one from the same seed, which then does exactly the same.</summary>
internal sealed class Replay
{
    private readonly Scenario _scenario;
    private readonly int _end;
    private readonly Iq[] _heard, _sent;
    private int _steps;

    /// <param name="scenario">A link with one handset.</param>
    /// <param name="atBase">Which end.</param>
    /// <param name="seconds">How much can be played.</param>
    /// <param name="step">The samples in a step.</param>
    public Replay(Scenario scenario, bool atBase, double seconds, int step)
    {
        (_scenario, _end, _sent) = (scenario, atBase ? 0 : 1, new Iq[step]);
        List<Member> members = Members();
        ISampleProcessor[] stations = [.. members.Select(member => member.Station)];
        Tap tap = new(stations[_end]);
        stations[_end] = tap;
        SimulatedLink.Connect(scenario, stations).RunUntil(seconds + 0.1);
        (_heard, End) = ([.. tap.Heard], members[_end]);
    }

    public Member End { get; private set; }

    public void Restart() => (End, _steps) = (Members()[_end], 0);

    public void PlayUntil(double seconds)
    {
        for (; _steps < (int)(seconds * _scenario.Cell.SampleRate / _sent.Length); _steps++)
            End.Station.Step(_heard.AsSpan(_steps * _sent.Length, _sent.Length), _sent);
    }

    private List<Member> Members() => new RunStations(_scenario, true, [0], null, 1).Members;

    private sealed class Tap(ISampleProcessor station) : ISampleProcessor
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

using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Benchmarks;

/// <summary>
/// One end of a link, alone. What it heard in a simulated link is played to a fresh one from the same seed, which then
/// does exactly the same. The steps are the same too, since rounding depends on where they fall.
/// </summary>
internal sealed class Replay
{
    private readonly Scenario _scenario;
    private readonly int _end;
    private readonly Iq[] _heard, _sent;
    private readonly int[] _lengths;
    private int _steps, _time;

    /// <param name="scenario">A link with one handset.</param>
    /// <param name="atBase">Which end.</param>
    /// <param name="seconds">How much can be played.</param>
    /// <param name="step">The most samples in a step.</param>
    public Replay(Scenario scenario, bool atBase, double seconds, int step)
    {
        (_scenario, _end, _sent) = (scenario, atBase ? 0 : 1, new Iq[step]);
        List<Member> members = Members();
        ISampleProcessor[] stations = [.. members.Select(member => member.Station)];
        Tap tap = new(stations[_end], step);
        stations[_end] = tap;
        SimulatedLink.Connect(scenario, stations).RunUntil(seconds + 0.1);
        (_heard, _lengths, End) = ([.. tap.Heard], [.. tap.Lengths], members[_end]);
    }

    public Member End { get; private set; }

    public void Restart() => (End, _steps, _time) = (Members()[_end], 0, 0);

    public void PlayUntil(double seconds)
    {
        for (; _time < seconds * _scenario.Cell.SampleRate; _time += _lengths[_steps++])
            End.Station.Step(_heard.AsSpan(_time, _lengths[_steps]), _sent.AsSpan(0, _lengths[_steps]));
    }

    private List<Member> Members() => new RunStations(_scenario, true, [0], null, 1).Members;

    private sealed class Tap(ISampleProcessor station, int step) : ISampleProcessor
    {
        public List<Iq> Heard { get; } = [];

        public List<int> Lengths { get; } = [];

        public int Lead => station.Lead;

        public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
        {
            Heard.AddRange(received);
            for (int done = 0; done < received.Length; done += step)
            {
                Lengths.Add(Math.Min(step, received.Length - done));
                station.Step(received.Slice(done, Lengths[^1]), sent.Slice(done, Lengths[^1]));
            }
        }
    }
}

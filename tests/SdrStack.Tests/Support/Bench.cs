using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Tests.Support;

/// <summary>A simulated link whose sample streams a test can watch and spoil.</summary>
internal sealed class Bench
{
    public Bench(string scenario, params string[] changes)
    {
        Scenario = ScenarioFile.Load(scenario, changes);
        Stations = new(Scenario, true, [.. Enumerable.Range(0, Scenario.Handsets.Count)], null, Scenario.Seed);
        Taps = [.. Stations.Members.Select(member => new Tap(member.Station))];
        Runner = SimulatedLink.Connect(Scenario, Taps);
    }

    public Scenario Scenario { get; }

    public RunStations Stations { get; }

    /// <summary>The base station's first.</summary>
    public Tap[] Taps { get; }

    public VirtualRunner Runner { get; }

    public RunReport RunUntil(double seconds)
    {
        Runner.RunUntil(seconds);
        return Stations.Report(seconds, 0, new(0, 0));
    }

    public List<(StationEvent Event, byte[] Octets)> TakeEvents(int member) => TakeEvents(Stations.Members[member]);

    public static List<(StationEvent Event, byte[] Octets)> TakeEvents(Member member)
    {
        List<(StationEvent, byte[])> events = [];
        byte[] room = new byte[EventRing.LargestPayload];
        for (Span<byte> payload = room; member.Events.TryTake(out StationEvent happened, ref payload); payload = room)
            events.Add((happened, payload.ToArray()));
        return events;
    }

    internal sealed class Tap(IStation station) : ISampleProcessor
    {
        private readonly Iq[] _spoilt = new Iq[ISampleProcessor.LargestStep];
        private readonly NoiseSource _noise = new(new((ulong)station.Lead));

        public int Lead => station.Lead;

        public bool IsDeaf { get; set; }

        public double ExtraNoise { get; set; }

        /// <summary>Set it to collect what is sent, from the station's time <see cref="Lead"/> on.</summary>
        public List<Iq> Sent { get; set; }

        public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
        {
            Span<Iq> spoilt = _spoilt.AsSpan(0, received.Length);
            received.CopyTo(spoilt);
            _noise.Add(spoilt, ExtraNoise);
            if (IsDeaf)
                spoilt.Clear();
            station.Step(spoilt, sent);
            Sent?.AddRange(sent);
        }
    }
}

using SdrStack.Lab.Runs;
using SdrStack.Stations;

namespace SdrStack.Lab.Live;

/// <summary>Keeps the recent past of a run, in bounded memory, for any thread to look at. Its lock is never taken on a radio's sample path.</summary>
/// <param name="interval">The air time over which each rate is measured.</param>
internal sealed class RunMonitor(double interval) : IRunWatcher
{
    private const int RatesKept = 240, EventsKept = 5;

    private readonly Lock _lock = new();
    private readonly Queue<(double Seconds, Rate Down, Rate Up)> _rates = new();
    private readonly Queue<(double Seconds, string Words)> _events = new();
    private Dictionary<string, ReceiverMonitor> _receivers = [];
    private RunStations? _stations;
    private Schedule? _schedule;
    private RunReport? _report;
    private double _seconds;

    public void OnStart(RunStations stations)
    {
        lock (_lock)
        {
            (_stations, _schedule, _report) = (stations, new(stations.Scenario.Cell, stations.Members[0].IsBase), stations.Report(0, 0, new(0, 0)));
            _receivers = stations.Members.DistinctBy(member => member.Hears).ToDictionary(member => member.Hears, member => new ReceiverMonitor(member, stations.Scenario.Cell));
        }
    }

    public void OnEvent(Member member, StationEvent happened, ReadOnlySpan<byte> payload)
    {
        lock (_lock)
        {
            if (member.Describe(happened) is string words)
                Keep(_events, (happened.Time / _stations!.Scenario.Cell.SampleRate, words), EventsKept);
            else if (member == _stations!.Members[0])
                _schedule!.Add(happened, payload);
        }
    }

    public void OnProgress(double seconds, (long Lost, long Late) radio)
    {
        lock (_lock)
        {
            foreach (ReceiverMonitor receiver in _receivers.Values)
                receiver.Update();
            if ((_seconds = seconds) < _report!.AirSeconds + interval)
                return;
            (RunReport before, _report) = (_report, _stations!.Report(seconds, 0, new(radio.Lost, radio.Late)));
            double elapsed = _report.AirSeconds - before.AirSeconds;
            Keep(_rates, (_report.AirSeconds, Rate.Between(before.Downlink, _report.Downlink, elapsed), Rate.Between(before.Uplink, _report.Uplink, elapsed)), RatesKept);
        }
    }

    /// <returns>Null before a run has started.</returns>
    public LiveFrame? Frame()
    {
        lock (_lock)
        {
            DirectionView Direction(string name, Rate[] rates) =>
                new(name, Array.ConvertAll(rates, rate => rate.ThroughputBps), Array.ConvertAll(rates, rate => rate.BlockErrorRate), _receivers.GetValueOrDefault(name)?.View());
            return _report is null ? null : new(
                _report, _seconds, [.. _rates.Select(each => each.Seconds)], [Direction("downlink", [.. _rates.Select(each => each.Down)]), Direction("uplink", [.. _rates.Select(each => each.Up)])],
                _schedule!.View(_seconds), [.. _events.OrderBy(each => each.Seconds).Select(each => $"{each.Seconds:0.000} s: {each.Words}")]);
        }
    }

    private static void Keep<T>(Queue<T> queue, T item, int most)
    {
        queue.Enqueue(item);
        if (queue.Count > most)
            queue.Dequeue();
    }

    private readonly record struct Rate(double ThroughputBps, double BlockErrorRate)
    {
        public static Rate Between(FlowReport before, FlowReport after, double seconds) => new(
            Math.Round(8 * (after.BytesDelivered - before.BytesDelivered) / seconds),
            Math.Round(Math.Min(1, (double)(after.BlockErrors - before.BlockErrors) / Math.Max(1, after.Blocks - before.Blocks)), 4));
    }
}

using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Stations;

namespace SdrStack.Lab.Live;

/// <summary>Keeps the recent past of a run, in bounded memory, for any thread to look at. Its lock is never taken on a radio's sample path.</summary>
/// <param name="interval">The air time over which each rate is measured.</param>
internal sealed class RunMonitor(double interval) : IRunWatcher
{
    private const int RatesKept = 240, EventsKept = 5;

    private readonly Lock _lock = new();
    private readonly Queue<RunReport> _reports = new();
    private readonly Queue<(double Seconds, string Words)> _events = new();
    private Dictionary<string, ReceiverMonitor> _receivers = [];
    private RunStations? _stations;
    private Schedule? _schedule;
    private double _seconds, _reported;

    public void OnStart(RunStations stations)
    {
        lock (_lock)
        {
            (_stations, _schedule, _seconds, _reported) = (stations, new(stations.Scenario.Cell, stations.Members[0].IsBase), 0, 0);
            _receivers = stations.Members.DistinctBy(member => member.Hears).ToDictionary(member => member.Hears, member => new ReceiverMonitor(member, stations.Scenario.Cell));
            _events.Clear();
            _reports.Clear();
            _reports.Enqueue(stations.Report(0, 0, new(0, 0)));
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
            if ((_seconds = seconds) >= _reported + interval)
                Keep(_reports, _stations!.Report(_reported = seconds, 0, new(radio.Lost, radio.Late)), RatesKept + 1);
        }
    }

    /// <returns>Null before a run has started.</returns>
    public LiveFrame? Frame()
    {
        lock (_lock)
        {
            if (_schedule is null)
                return null;
            (RunReport Before, RunReport After)[] steps = [.. _reports.Zip(_reports.Skip(1))];
            return new(
                _reports.Last(), _seconds, [.. steps.Select(step => step.After.AirSeconds)], [.. Metric.Directions.Select(name => Direction(name, steps))],
                _schedule.View(_seconds), [.. _events.OrderBy(each => each.Seconds).Select(each => $"{each.Seconds:0.000} s: {each.Words}")]);
        }
    }

    private static void Keep<T>(Queue<T> queue, T item, int most)
    {
        queue.Enqueue(item);
        if (queue.Count > most)
            queue.Dequeue();
    }

    private DirectionView Direction(string name, (RunReport Before, RunReport After)[] steps)
    {
        (double Seconds, FlowReport Before, FlowReport After)[] flows = [.. steps.Select(step => (step.After.AirSeconds - step.Before.AirSeconds, step.Before.Flow(name), step.After.Flow(name)))];
        return new(
            name, [.. flows.Select(flow => Math.Round(8 * (flow.After.BytesDelivered - flow.Before.BytesDelivered) / flow.Seconds))],
            [.. flows.Select(flow => Math.Round(Math.Min(1, (double)(flow.After.BlockErrors - flow.Before.BlockErrors) / Math.Max(1, flow.After.Blocks - flow.Before.Blocks)), 4))],
            _receivers.GetValueOrDefault(name)?.View());
    }
}

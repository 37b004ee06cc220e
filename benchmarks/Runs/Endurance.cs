using SdrStack.Air.Gsm;
using SdrStack.Lab.Flights;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Stations;

namespace SdrStack.Benchmarks.Runs;

/// <summary>
/// A long link across the wrap of its frame number, on a channel that loses blocks, with the live view and the flight
/// recorder on. It must stay connected, deliver every byte, keep its pace, and not grow.
/// </summary>
internal sealed class Endurance(double seconds) : IRunWatcher
{
    private const int Parts = 10;
    private const double MostGrowthBytes = 1e6, LeastPace = 0.9;

    private readonly List<(long Heap, long Resident, long Bytes)> _parts = [];
    private RunStations? _stations;
    private int _frame, _wraps;
    private double? _broke;

    public static bool Run(Func<string, bool> wanted)
    {
        WholeRuns.Heading("Scenario", "Air time (s)", "Wraps", "Connections", "Bytes down", "Bytes up", "Blocks sent again", "Bytes lost or wrong", "Heap (MB)", "Resident (MB)", "Result");

        // GSM's hyperframe lasts three and a half hours, so it starts 30 minutes before the end of one.
        return new[]
        {
            ScenarioFile.Load("gsm", "seconds=3600", $"cell.firstFrame={TdmaFrame.Hyperframe - 390_000}", "channel.snr=13", "channel.fading=tu3"),
            ScenarioFile.Load("lte-tdd", "seconds=600", "channel.snr=18"),
        }.Where(scenario => wanted(scenario.Name)).AllHold(scenario => new Endurance(scenario.Seconds).Holds(scenario));
    }

    public void OnStart(RunStations stations) => _stations = stations;

    public void OnEvent(Member member, StationEvent happened, ReadOnlySpan<byte> payload)
    {
        if (happened.Kind is EventKind.Disconnected or EventKind.CellLost)
            _broke ??= member.Tapped.Seconds;
        if (!member.IsBase || happened.Kind != EventKind.BlockSent)
            return;
        if (happened.Frame < _frame - 100)
            _wraps++;
        _frame = happened.Frame;
    }

    void IRunWatcher.OnProgress(double now, (long Lost, long Late) radio)
    {
        if (now >= (_parts.Count + 1) * seconds / Parts)
            _parts.Add((GC.GetTotalMemory(forceFullCollection: true), Environment.WorkingSet, _stations!.Progress));
    }

    private bool Holds(Scenario scenario)
    {
        RunReport run = SimulatedLink.Run(scenario, new() { Watchers = [this, new RunMonitor(0.25)], Flight = new FlightRecorder(new("", 1, ""), seconds) });

        // A sender counts up to the last offset that was acknowledged, and a receiver counts the bytes that it checked.
        var ends = _stations!.Members.Select(member => member.Ends[0]).ToArray();
        long lost = ends.Zip(ends.Reverse(), (from, to) => to.Inbox.WrongBytes + Math.Max(0, from.Endpoint.Sender.Counters.Bytes - to.Endpoint.Receiver.Counters.Bytes)).Sum();
        long[] paces = [.. _parts.Zip(_parts.Skip(1), (before, after) => after.Bytes - before.Bytes)];
        string? failure = !run.Passed ? run.Problems[0] : _wraps == 0 ? "it crossed no wrap" : lost > 0 ? "bytes were lost"
            : _broke is double time ? $"the connection broke at {time:0} s"
            : paces.Min() < LeastPace * paces.Average() ? "it slowed down" : _parts.Max(part => part.Heap) - _parts[0].Heap > MostGrowthBytes ? "it grew" : null;
        WholeRuns.Row(
            $"`{scenario.Name}`", $"{run.AirSeconds}", $"{_wraps}", $"{run.Handsets[0].Figures["connections"]}",
            $"{run.Downlink.BytesDelivered}", $"{run.Uplink.BytesDelivered}", $"{run.Downlink.Retransmissions + run.Uplink.Retransmissions}", $"{lost}",
            $"{_parts[0].Heap / 1e6:0.00} to {_parts[^1].Heap / 1e6:0.00}", $"{_parts[0].Resident / 1e6:0} to {_parts[^1].Resident / 1e6:0}", failure is null ? "Held" : $"Failed: {failure}");
        return failure is null;
    }
}

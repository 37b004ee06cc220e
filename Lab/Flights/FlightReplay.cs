using System.Text.Json.Nodes;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Flights;

/// <summary>How a replay compares with its run.</summary>
/// <param name="Same">Whether every counter, figure, decoded block and failure came out as it had.</param>
/// <param name="Differences">The first few that did not.</param>
/// <param name="FromSeconds">The time in the run at which the recordings start.</param>
/// <param name="Cold">Whether the stations started there, without what they had learned before.</param>
/// <param name="RecordedBy">The release that ran.</param>
/// <param name="Decoded">By each station in the replay.</param>
internal sealed record ReplayReport(bool Same, IReadOnlyList<string> Differences, double FromSeconds, bool Cold, string RecordedBy, IReadOnlyList<Reception> Decoded);

/// <summary>Plays a flight's recordings to new stations, each of which hears nothing but its own, and judges them as the run was judged.</summary>
internal static class FlightReplay
{
    private const double Slice = 0.02;
    private const int MostDifferences = 10;

    public static RunReport Run(FlightNote note, RunOptions options)
    {
        List<IqReader> recordings = [];
        try
        {
            foreach (RecordedStream stream in note.Streams)
                recordings.Add(IqReader.Open(Path.Join(note.Folder, stream.Name + SigMf.MetaExtension)));
            return Run(note, recordings, options);
        }
        finally
        {
            recordings.ForEach(recording => recording.Dispose());
        }
    }

    private static RunReport Run(FlightNote note, List<IqReader> recordings, RunOptions options)
    {
        ICellPlan cell = note.Scenario.Cell;
        if (recordings.Find(recording => note.IsSimulated ? Math.Abs((recording.SampleRate / cell.SampleRate) - 1) > 1e-8 : recording.SampleRate < cell.Bandwidth || recording.SampleRate > 1e9) is IqReader odd)
            throw new BadInputException($"'{odd.Info.DataPath}' is at {Quantity.Rate(odd.SampleRate)}, which is not how this flight was recorded");
        using RunOutputs outputs = new(note.Scenario, options);
        RunStations stations = new(note.Scenario, note.WithBase, note.Handsets, null, note.Scenario.Seed);
        double from = note.Streams.Zip(recordings, (stream, recording) => stream.Start / recording.SampleRate).Max();
        if (from > note.AirSeconds + 60)
            throw new BadInputException($"{Path.Join(note.Folder, FlightNote.FileName)}: a recording starts at {from:0.###} s, long after the run's end at {note.AirSeconds} s");
        bool cold = from > 0 && !note.IsSimulated;
        FlightPlayer[] players = [.. outputs.Start(stations, [.. note.Streams.Zip(recordings, (stream, recording) => new StreamPlan(stream.Name, stream.Members, recording.SampleRate, 0))], realTime: false)
            .Select((station, index) => new FlightPlayer(station, recordings[index], cold ? 0 : note.Streams[index].Start, note.Streams[index].Steps))];

        // What came before the recordings follows from the seed.
        TimeSpan started = Environment.CpuUsage.TotalTime;
        VirtualRunner? leadIn = from > 0 && !cold ? SimulatedLink.Connect(note.Scenario, players) : null;
        while (!players.All(player => player.HasEnded) && !outputs.IsStopped)
        {
            if (players.All(player => player.HasStarted))
                Array.ForEach(players, player => player.Play(Slice));
            else
                leadIn!.RunUntil(leadIn.Seconds + Slice);
            outputs.Serve(stations, realTime: false);
        }

        options.Stop.ThrowIfCancellationRequested();
        outputs.Commit(stations, []);
        RunReport report = stations.Report(cold ? stations.Members[0].Tapped.Seconds : note.AirSeconds, (Environment.CpuUsage.TotalTime - started).TotalSeconds, note.Radio);
        string[] differences = [.. Differences("", note.Result, FlightNote.ResultOf(stations, report)).Take(MostDifferences)];
        Check[] checks = [.. note.Limits.Select(limit => limit.Check(report))];
        return outputs.Amend(report with
        {
            Checks = [.. report.Checks!, .. checks],
            Problems = [.. report.Problems, .. checks.Where(check => check.Failure is not null).Select(check => $"{check.Failure} from the baseline")],
            Replay = new(differences.Length == 0, differences, Math.Round(from, 6), cold, note.Release, [.. stations.Members.Select(member => member.Reception)]),
        });
    }

    // What only a later release reports is no difference.
    private static IEnumerable<string> Differences(string path, JsonNode? was, JsonNode? now) => (was, now) switch
    {
        (JsonObject old, JsonObject replayed) => old.SelectMany(member => Differences($"{path}.{member.Key}".TrimStart('.'), member.Value, replayed[member.Key])),
        (JsonArray old, JsonArray replayed) => Enumerable.Range(0, Math.Max(old.Count, replayed.Count))
            .SelectMany(index => Differences($"{path}[{index}]", old.ElementAtOrDefault(index), replayed.ElementAtOrDefault(index))),
        _ when $"{was}" == $"{now}" || (Quantity.ParseNumber($"{was}") is double number && number == Quantity.ParseNumber($"{now}")) => [],
        _ => [$"{path} was {was?.ToString() ?? "absent"}, and is now {now?.ToString() ?? "absent"}"],
    };
}

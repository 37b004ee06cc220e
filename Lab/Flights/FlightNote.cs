using System.Text.Json;
using System.Text.Json.Nodes;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Lab.Flights;

/// <summary>One recording of a flight.</summary>
/// <param name="Name">Its files' stem.</param>
/// <param name="Members">The stations that heard it: the base station, if it was there, is 0.</param>
/// <param name="Start">The time in the run of its first sample.</param>
/// <param name="Steps">How the stream was cut up, from the start of the run.</param>
internal sealed record RecordedStream(string Name, IReadOnlyList<int> Members, long Start, IReadOnlyList<StepRun> Steps);

/// <summary>The file beside a flight's recordings: all that a replay needs besides samples, and the result that it should reach.</summary>
internal sealed record FlightNote(string Folder, string Release, Scenario Scenario, bool WithBase, int[] Handsets, RecordedStream[] Streams, double AirSeconds, RadioReport Radio, Limit[] Limits, JsonNode Result)
{
    public const string FileName = "flight.json";

    private const int Version = 1;

    public bool IsSimulated => Radio.Name is null;

    /// <summary>What a replay is compared by.</summary>
    public static JsonNode ResultOf(RunStations stations, RunReport report) =>
        JsonSerializer.SerializeToNode(new { report.Problems, report.Handsets, Decoded = stations.Members.Select(member => member.Reception) }, Documents.Style)!;

    public static void Write(string folder, RunStations stations, RecordedStream[] streams, RunReport report, Limit[] limits) => Documents.Write(Path.Join(folder, FileName), new
    {
        Version,
        Documents.Release,
        Scenario = stations.Scenario.Name,
        stations.Scenario.Settings,
        stations.Seed,
        Base = stations.Members[0].IsBase,
        Handsets = stations.Members.Where(member => !member.IsBase).Select(member => member.Ends.Keys.Single()),
        Streams = streams,
        report.AirSeconds,
        report.Radio,
        Limits = limits.Select(limit => limit.Check(report) with { Measured = null, Failure = null }),
        Result = ResultOf(stations, report),
    });

    /// <param name="path">A flight's folder, or any file in it.</param>
    public static FlightNote Read(string path)
    {
        string folder = Directory.Exists(path) ? path : File.Exists(path) ? Path.GetDirectoryName(Path.GetFullPath(path))! : throw new BadInputException($"the flight '{path}' does not exist");
        string file = Path.Join(folder, FileName);
        if (!File.Exists(file))
            throw new BadInputException($"'{path}' is no flight: there is no {FileName} with it; 'sdrstack decode' reads other recordings");
        Section root = new(JsonText.ParseObject(TextFile.Read(file, "flight", 16 << 20).Text, file), file), radio = root.ChildOrEmpty("radio");
        root.RequireVersion(Version);
        Scenario scenario = Scenario.Read(root.Text("scenario") ?? "flight", root.Raw("settings") as JsonObject ?? throw Missing(root, "settings"), $"{file}, settings");
        scenario = scenario with { Seed = (ulong)(root.Whole("seed", 0, 1L << 53) ?? throw Missing(root, "seed")) };
        (bool withBase, int[] handsets) = (root.Flag("base") ?? false, root.Integers("handsets", 0, scenario.Handsets.Count - 1) ?? []);
        int members = handsets.Length + (withBase ? 1 : 0);
        RecordedStream[] streams = [.. root.Children("streams").Select(stream => ReadStream(stream, members))];
        bool whole = withBase && handsets.SequenceEqual(Enumerable.Range(0, scenario.Handsets.Count));
        if (!(whole || (radio.Text("name") is not null && members == 1)) || !streams.SelectMany(stream => stream.Members).SequenceEqual(Enumerable.Range(0, members)))
            throw root.Error("streams", "must give each of the scenario's stations one recording, or one end on a radio its own");
        return new(
            folder, root.Text("release") ?? "unknown", scenario, withBase, handsets, streams, root.Number("airSeconds", 0, 1e8) ?? throw Missing(root, "airSeconds"),
            new(radio.Whole("samplesLost", 0, 1L << 53) ?? 0, radio.Whole("late", 0, 1L << 53) ?? 0) { Name = radio.Text("name"), Fault = radio.Text("fault") },
            [.. root.Children("limits").Select(limit => new Limit(
                Metric.Named(limit.Text("name") ?? throw Missing(limit, "name")), limit.Number("min") ?? limit.Number("max") ?? throw Missing(limit, "max"), limit.Number("min") is not null))],
            root.Raw("result") ?? throw Missing(root, "result"));
    }

    private static RecordedStream ReadStream(Section stream, int members) => new(
        Path.GetFileName(stream.Text("name") ?? throw Missing(stream, "name")), stream.Integers("members", 0, members - 1) is [_, ..] listed ? listed : throw Missing(stream, "members"),
        stream.Whole("start", 0, 1L << 53) ?? 0,
        stream.Children("steps") is [_, ..] steps
            ? [.. steps.Select(run => new StepRun(run.Integer("length", 1, ISampleProcessor.LargestStep) ?? throw Missing(run, "length"), run.Whole("count", 1, 1L << 40) ?? 1))]
            : throw Missing(stream, "steps"));

    private static BadInputException Missing(Section section, string key) => section.Error(key, "is missing");
}

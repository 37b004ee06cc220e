using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Lab.Regression;

/// <summary>What one scenario gave on one set-up.</summary>
/// <param name="Scenario">Its name.</param>
/// <param name="Setup">"simulated", or the radios' names.</param>
/// <param name="Settings">A fingerprint of the scenario.</param>
/// <param name="Release">The one that measured it.</param>
/// <param name="Runs">How often it was run, each time on another seed.</param>
/// <param name="Metrics">By name.</param>
internal sealed record Baseline(string Scenario, string Setup, string Settings, string Release, int Runs, IReadOnlyDictionary<string, Spread> Metrics)
{
    private static readonly string[] Unmeasured = ["$schema", "description", "version", "name", "seed", "expect"];

    /// <summary>Changes with any setting that bears on a result, and not with how the file is laid out or spelt.</summary>
    public static string Fingerprint(Scenario scenario) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', Leaves("", scenario.Settings).Order(StringComparer.Ordinal)))))[..16];

    public static Baseline Of(Scenario scenario, string setup, IReadOnlyList<RunReport> runs) => new(scenario.Name, setup, Fingerprint(scenario), Documents.Release.Split('+')[0], runs.Count, Tracked.All
        .Select(tracked => (tracked.Metric.Name, Values: runs.Select(run => tracked.Metric.Worst(run, tracked.MoreIsBetter)).OfType<double>().ToArray()))
        .Where(metric => metric.Values.Length == runs.Count).ToDictionary(metric => metric.Name, metric => Spread.Of(metric.Values)));

    public bool IsOn(string setup) => Setup.Equals(setup, StringComparison.OrdinalIgnoreCase);

    private static IEnumerable<string> Leaves(string path, JsonNode? node) => node switch
    {
        null => [],
        JsonObject members => members.Select(member => (Key: member.Key.ToLowerInvariant(), member.Value)).Where(member => path == "" ? !Unmeasured.Contains(member.Key) : member.Key != "description")
            .SelectMany(member => Leaves($"{path}.{member.Key}", member.Value)),
        JsonArray items => items.SelectMany((item, index) => Leaves($"{path}[{index}]", item)).Append($"{path}#{items.Count}"),
        _ => [FormattableString.Invariant($"{path}={(object?)Quantity.ParseHertz($"{node}") ?? $"{node}".Trim().ToLowerInvariant()}")],
    };
}

/// <summary>A file of baselines. One that does not exist yet is empty.</summary>
internal sealed class BaselineFile
{
    /// <summary>What the file is called in a folder of scenarios.</summary>
    public const string DefaultName = "regress.baseline";

    private const int Version = 1;

    private readonly List<Baseline> _baselines = [];
    private readonly List<Baseline> _renewed = [];

    public BaselineFile(string path, bool mustExist)
    {
        Path = path;
        if (!mustExist && !System.IO.Path.Exists(path))
            return;
        Section root = new(JsonText.ParseObject(TextFile.Read(path, "baseline").Text, path), path);
        root.RequireVersion(Version);
        _baselines.AddRange(root.Children("baselines").Select(Read));
        root.RejectUnknown();
    }

    public string Path { get; }

    /// <summary>One for a scenario's settings, under whatever name it had; failing that, one of its name.</summary>
    public Baseline? Find(Scenario scenario, string setup) =>
        _baselines.Where(baseline => baseline.IsOn(setup)).OrderByDescending(baseline => baseline.Scenario == scenario.Name).ToArray() is var candidates
            && Array.Find(candidates, baseline => baseline.Settings == Baseline.Fingerprint(scenario)) is Baseline fitting ? fitting : Array.Find(candidates, baseline => baseline.Scenario == scenario.Name);

    /// <summary>Replaces a scenario's baseline on one set-up, and keeps all others.</summary>
    public void Store(Baseline baseline)
    {
        _baselines.RemoveAll(old => old.Scenario == baseline.Scenario && old.IsOn(baseline.Setup) && (old.Settings == baseline.Settings || !_renewed.Contains(old)));
        _baselines.Add(baseline);
        _renewed.Add(baseline);
        Documents.Write(Path, new { Version, Baselines = _baselines.OrderBy(each => each.Scenario, StringComparer.Ordinal).ThenBy(each => each.Setup, StringComparer.Ordinal) });
    }

    private static Baseline Read(Section entry)
    {
        Section metrics = entry.ChildOrEmpty("metrics");
        Dictionary<string, Spread> spreads = [];
        foreach (string name in Tracked.All.Select(tracked => tracked.Metric.Name))
        {
            if (metrics.Child(name) is Section spread)
                spreads[name] = new(spread.Number("mean", 0, 1e15) ?? throw spread.Error("mean", "is missing"), spread.Number("deviation", 0, 1e15) ?? throw spread.Error("deviation", "is missing"));
        }

        string Required(string key) => entry.Text(key) ?? throw entry.Error(key, "is missing");
        return new(Required("scenario"), Required("setup"), Required("settings").ToLowerInvariant(), entry.Text("release") ?? "unknown", entry.Integer("runs", 2, int.MaxValue) ?? throw entry.Error("runs", "is missing"), spreads);
    }
}

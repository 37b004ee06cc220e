using NLog;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Lab.Sweeps;

/// <summary>A sweep's JSON result as a file, from which it can be resumed or merged. Only its measurements are read: curves and figures follow from them.</summary>
internal sealed record SweepFile(string Path, string Experiment, ulong Seed, bool Quick, Shard? Shard, IReadOnlyList<Measurement> Measurements)
{
    private const long LargestCount = 1L << 53;

    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    public static SweepFile Read(string path)
    {
        Section root = new(JsonText.ParseObject(TextFile.Read(path, "sweep result", 64 << 20).Text, path, unread: "curves"), path);
        root.RequireVersion(SweepResult.Format);
        string experiment = root.Text("experiment") ?? throw root.Error("experiment", "is missing, so this is no sweep result");
        if (root.Raw("measurements") is null)
            throw root.Error("measurements", "is missing, and a sweep cannot be resumed or merged without");
        if (root.Text("release") is string release && release.Split('+')[0] != Documents.Release.Split('+')[0])
            Log.Warn($"{path} was measured by SdrStack {release}, whose receivers may differ from those of {Documents.Release}");
        return new(
            path, experiment, (ulong)Count(root, "seed", LargestCount), root.Flag("quick") ?? false, root.Parsed<Shard?>("shard", text => Sweeps.Shard.Parse(text)),
            [.. root.Children("measurements").Select(ReadMeasurement)]);
    }

    /// <summary>Puts files together, and refuses any that is of another sweep.</summary>
    public static Ledger Join(IEnumerable<SweepFile> files, string experiment, ulong seed, bool quick)
    {
        Ledger ledger = new();
        foreach (SweepFile file in files)
        {
            if ((file.Experiment, file.Seed, file.Quick) != (experiment, seed, quick))
                throw new BadInputException($"{file.Path} holds '{Command(file.Experiment, file.Seed, file.Quick)}', which cannot be added to '{Command(experiment, seed, quick)}'; move it away, or name another file");
            foreach (Measurement measurement in file.Measurements)
                ledger.Add(measurement);
        }

        return ledger;

        static string Command(string experiment, ulong seed, bool quick) => $"sweep {Spelling.Short(experiment)} --seed {seed}{(quick ? " --quick" : "")}";
    }

    private static Measurement ReadMeasurement(Section point)
    {
        Section budget = point.ChildOrEmpty("budget");
        (int calls, long trials) = ((int)Count(budget, "calls", int.MaxValue), Count(point, "trials", LargestCount));
        return new(point.Text("curve") ?? throw point.Error("curve", "is missing"), point.Number("x") ?? throw point.Error("x", "is missing"), new((int)Count(budget, "errors", int.MaxValue), calls))
        {
            Calls = (int)Count(point, "calls", calls),
            Trials = trials,
            Errors = Count(point, "errors", trials),
            Sums = point.Numbers("sums"),
            Value = point.Number("value"),
        };
    }

    private static long Count(Section section, string key, long most) => section.Whole(key, 0, most) ?? throw section.Error(key, "is missing");
}

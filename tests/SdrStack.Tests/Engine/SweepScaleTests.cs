using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Engine;

/// <summary>Sweeps that are stopped, resumed, split and merged.</summary>
public class SweepScaleTests : Sandbox
{
    private static readonly string[] Real = ["sweep", "lte-pbch", "--quick"];
    private static readonly Lazy<JsonNode> Whole = new(() => Run([.. Real, "--json"]).Expect(0));
    private static readonly string Program = typeof(Cli.Program).Assembly.Location;

    private int _calls;

    public static TheoryData<string> Experiments => [.. Experiment.All.Select(experiment => experiment.Name)];

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(11)]
    public void ShardsMergeToOneRunsCountsAndRepeatNoWork(int count)
    {
        SweepResult whole = Coins().Run(new(1, false));
        int calls = _calls;
        SweepResult[] shards = [.. Enumerable.Range(1, count).Select(number => Coins().Run(new(1, false) { Shard = new(number, count) }))];
        Assert.All(shards, shard => Assert.Equal((false, 0), (shard.Complete, shard.Figures.Count)));
        AssertSame(whole, Coins().Run(new(1, false) { Ledger = ThroughFiles([.. shards, shards[0]]), Stop = new(canceled: true) }));
        Assert.Equal(2 * calls, _calls);
    }

    [Fact]
    public void ASweepThatIsStoppedAgainAndAgainEndsWithOneRunsCounts()
    {
        SweepResult whole = Coins().Run(new(1, false)), result = null;
        int runs = 0;
        for (; result is not { Complete: true } && runs < 100; runs++)
        {
            using CancellationTokenSource stop = new();
            _calls = 0;
            result = Coins(stop).Run(new(1, false) { Ledger = ThroughFiles(result is null ? [] : [result]), Stop = stop.Token, Threads = 1 });
        }

        Assert.InRange(runs, 5, 99);
        AssertSame(whole, result);
    }

    // One point is measured, and the experiment then has to make the same of it from the file alone.
    [Theory]
    [MemberData(nameof(Experiments))]
    public void AnExperimentKeepsAllThatItFindsInItsMeasurements(string name)
    {
        using CancellationTokenSource stop = new();
        var experiment = Experiment.Find(name);
        SweepResult measured = experiment.Run(new(1, true) { Shard = new(1, 10_000), Stop = stop.Token, Grown = _ => stop.Cancel() });
        Assert.NotEmpty(measured.Measurements);
        AssertSame(measured, experiment.Run(new(1, true) { Ledger = ThroughFiles([measured]), Stop = stop.Token }));
    }

    [Fact]
    public void GnuParallelsShardsMergeToOneRun()
    {
        Finish(Start("parallel", ["--will-cite", "--quote", "--halt", "now,fail=1", "dotnet", Program, .. Real, "--threads", "1", "--shard", "{}/3", "--save", In("shard {}.json"), ":::", "1", "2", "3"], ("HOME", Folder))).Expect(0);
        JsonNode merged = Run("sweep", "lte-pbch", "--merge", In("shard 3.json"), In("shard 1.json"), In("shard 2.json"), "--json", "--csv", In("all.csv")).Expect(0);
        AssertWhole(merged);
        Assert.Equal(9, File.ReadAllLines(In("all.csv")).Length);

        Outcome lacking = Run("sweep", "lte-pbch", "--merge", In("shard 3.json"), In("shard 1.json"), "--json");
        lacking.Refused(1, "no shard 2/3");
        Assert.False((bool)lacking.Json["complete"]);
        Run("sweep", "lte-pbch", "--seed", "2", "--merge", In("shard 1.json")).Refused(2, "holds 'sweep lte-pbch --seed 1 --quick'");
        Run("sweep", "lte-pbch", "--merge", In("shard 1.json"), "--csv", In("shard 1.json")).Refused(2, "named twice");
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("KILL")]
    public void AfterASignalTheSameCommandResumes(string signal)
    {
        string[] command = [.. Real, "--csv", Write("a.csv", "old"), "--json"];
        Process process = Spawn([.. command, "--threads", "1"]);
        while (!File.Exists(In("a.csv.resume.json")) && !process.HasExited)
            Thread.Sleep(1);
        Finish(Start("sh", ["-c", $"kill -{signal} {process.Id}"])).Expect(0);
        Outcome stopped = Finish(process);
        Assert.Equal("old", File.ReadAllText(In("a.csv")));
        Assert.NotEmpty(JsonNode.Parse(File.ReadAllText(In("a.csv.resume.json")))["curves"][0]["points"].AsArray());
        if (signal == "INT")
        {
            stopped.Refused(1, "a.csv.partial", "the same command resumes");
            Assert.Equal(1 + stopped.Json["curves"][0]["points"].AsArray().Count, File.ReadAllLines(In("a.csv.partial")).Length);
        }

        AssertWhole(Run(command).Expect(0));
        Assert.False(File.Exists(In("a.csv.resume.json")));
    }

    [Fact]
    public void AFullDiskLeavesTheLastCheckpointAndTheResult()
    {
        // The disk is a small one in a namespace of the test's own, and is filled once one shard is on it.
        const string Script = """
            mount -t tmpfs -o size=64k none "$0" && cd "$0" && "$@" --shard 1/2 >/dev/null 2>&1 || exit 9
            cat /dev/zero >ballast 2>/dev/null
            "$@" --csv a.csv; status=$?
            cp s.json ../s.json; ls -A >../left; exit $status
            """;
        Outcome outcome = Finish(Start("unshare", ["--map-root-user", "--mount", "sh", "-c", Script, Directory.CreateDirectory(In("disk")).FullName, "dotnet", Program, .. Real, "--save", "s.json", "--json"]));
        outcome.Refused(2, "cannot write 's.json': the disk is full", "cannot write 'a.csv': the disk is full", "resumes from s.json");
        AssertWhole(outcome.Json);
        Assert.Equal(4, SweepFile.Read(In("s.json")).Measurements.Count);
        Assert.Equal(["ballast", "s.json"], File.ReadAllLines(In("left")));
    }

    [Fact]
    public void AFileThatIsNoSweepIsNotSavedOver()
    {
        Run([.. Real, "--save", Write("a.json", "{ \"air\": \"gsm\" }")]).Refused(2, "no sweep result");
        Run([.. Real, "--save", Write("b.json", "{ \"version\": 2 }")]).Refused(2, "newer than this SdrStack");
        Run([.. Real, "--shard", "0/4"]).Refused(2, "i from 1 to n");
        Assert.Equal("{ \"air\": \"gsm\" }", File.ReadAllText(In("a.json")));
    }

    [Fact]
    public void AVersion1ResultOpensWhole()
    {
        var file = SweepFile.Read(Path.Join(Repository, "tests/SdrStack.Tests/Formats/1/sweep.json"));
        Assert.Equal(("coins", 7ul, true, new Shard(2, 3)), (file.Experiment, file.Seed, file.Quick, file.Shard.Value));
        Assert.Equivalent(new Measurement("tosses", 0.5, new(100, 64)) { Calls = 8, Trials = 8, Errors = 3, Sums = [3.25, -1], Value = 1.5 }, file.Measurements.Single());
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(1,2)", "\"' @SUM(1,2)\"")]
    [InlineData("a \"b\"\nc", "\"a \"\"b\"\"\nc\"")]
    [InlineData("<script>", "<script>")]
    public void ANameStaysTextInCsv(string name, string cell) =>
        Assert.Contains($"\n{cell},-1.5,4,0,", Encoding.UTF8.GetString(SweepResult.Partial("e", new(1, false), [new(name, [new(-1.5, 4, 0)])]).ToCsv()));

    private static void AssertSame(SweepResult expected, SweepResult actual) =>
        Assert.Equal(JsonSerializer.Serialize(new { expected.Complete, expected.Curves, expected.Figures }), JsonSerializer.Serialize(new { actual.Complete, actual.Curves, actual.Figures }));

    private static void AssertWhole(JsonNode result) => Assert.All((string[])["complete", "curves", "figures"], key => Assert.Equal(Whole.Value[key].ToJsonString(), result[key].ToJsonString()));

    // Two curves of one name, whose points stop early, late and never, and one that is measured at once.
    private Experiment Coins(CancellationTokenSource stop = null) => new("coins", "", "", "", sweep =>
    {
        Curve Toss(double bias) => sweep.Measure("tosses", [0.5, 0.04, 0.0001], new(100, 6400), (double chance, Prng random) =>
        {
            if (Interlocked.Increment(ref _calls) == 1500)
                stop?.Cancel();
            double draw = random.NextDouble();
            return new(1, draw < bias * chance ? 1 : 0) { Sums = [draw] };
        });
        Curve[] curves = [Toss(1), Toss(2), sweep.MeasureAtOnce("once", () => [new(1, 5, 2) { Value = 0.1 }])];
        return (curves, [("sum", curves[1].Points[2].Sum(0))]);
    });

    private Ledger ThroughFiles(SweepResult[] results) => SweepFile.Join(results.Select(result =>
    {
        Documents.Write(In("result.json"), result);
        return SweepFile.Read(In("result.json"));
    }), results.FirstOrDefault()?.Experiment, 1, results is [{ Quick: true }, ..]);
}

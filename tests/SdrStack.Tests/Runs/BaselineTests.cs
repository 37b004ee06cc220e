using System.Text.Json.Nodes;
using SdrStack.Lab.Regression;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Runs;

public class BaselineTests : Sandbox
{
    private const string Fading = """{ "air": "ofdma", "seconds": 0.12, "channel": { "snr": 15, "fading": "etu70" } }""";

    [Fact]
    public void ABaselinePassesOtherSeedsAndFailsAWorseLinkWithAFlightThatReplays()
    {
        string scenario = Write("s.json", Fading);
        Run("regress", scenario, "--update-baseline").Expect(0);
        Assert.All(["101", "202", "303"], seed => Assert.Equal(7, Run("regress", Folder, "--seed", seed, "--json").Expect(0)["cases"][0]["baseline"].AsArray().Count));

        // As if the uplink had once been ten times as fast.
        JsonNode stored = JsonNode.Parse(File.ReadAllText(In("regress.baseline"))), rate = stored["baselines"][0]["metrics"]["uplink.throughputBps"];
        rate["mean"] = 10 * (double)rate["mean"];
        Write("regress.baseline", stored.ToJsonString());
        JsonNode result = Run("regress", scenario, "--flights", In("f"), "--json").Expect(1)["cases"][0];
        Assert.Matches("^the uplink carried .* but the baseline has .* further runs gave [0-9]+, [0-9]+, [0-9]+$", (string)Assert.Single(result["problems"].AsArray()));
        JsonNode replay = Run("replay", (string)result["run"]["flight"]["folder"], "--json").Expect(1);
        Assert.Equal((true, true), ((bool)replay["replay"]["same"], ((string)replay["problems"][0]).EndsWith("from the baseline", StringComparison.Ordinal)));

        Assert.Contains("is for other settings", Run("regress", scenario, "--snr", "16").Output);
        Assert.Contains("but the baseline has", Run("regress", scenario, "--set", "name=renamed", "--flights", In("f")).Output);
    }

    [Fact]
    public void UpdatingKeepsOtherScenariosAndNeverStoresAFailure()
    {
        File.Copy(Path.Join(Repository, "tests/SdrStack.Tests/Formats/1/regress.baseline"), In("b"));
        string[] update = ["regress", Write("s.json", Fading), "--update-baseline", "--runs", "3", "--baseline", In("b"), "--flights", In("f")];
        Run(update).Expect(0);
        string stored = File.ReadAllText(In("b"));
        Assert.Equal(["s simulated 3", "scenario lime and usrp 5", "scenario simulated 8"], JsonNode.Parse(stored)["baselines"].AsArray().Select(each => $"{each["scenario"]} {each["setup"]} {each["runs"]}"));
        Run([.. update, "--set", "expect.maxAcquisitionSeconds=0"]).Expect(1);
        Assert.Equal(stored, File.ReadAllText(In("b")));
    }

    [Fact]
    public void AVersion1BaselineOpensAndStillFitsItsScenario()
    {
        string folder = Path.Join(Repository, "tests/SdrStack.Tests/Formats/1");
        Scenario scenario = ScenarioFile.Load(Path.Join(folder, "scenario.json"));
        Baseline baseline = new BaselineFile(Path.Join(folder, "regress.baseline"), mustExist: true).Find(scenario, "simulated");
        Assert.Equal((Baseline.Fingerprint(scenario), 8, 7), (baseline.Settings, baseline.Runs, baseline.Metrics.Count));
        Run("regress", Write("s.json", Fading), "--baseline", Write("b", """{ "version": 2 }""")).Refused(2, "newer than this SdrStack");
    }

    [Fact]
    public void TheFingerprintFollowsSettingsAndNotTheirSpelling()
    {
        string Print(string text) => Baseline.Fingerprint(ScenarioFile.Load(Write("s.json", text)));
        string plain = Print(Fading);
        Assert.Equal(plain, Print("""{ /* c */ "Channel": { "FADING": "ETU70", "snr": "15.0", "description": "d", }, "seconds": 1.2e-1, "air": "ofdma", "seed": 9, "expect": { "maxLate": 1 } }"""));
        Assert.NotEqual(plain, Print(Fading.Replace("15", "14")));
        Assert.NotEqual(Print("""{ "air": "gsm", "handsets": [{}] }"""), Print("""{ "air": "gsm", "handsets": [{}, {}] }"""));
    }

    /// <summary>A baseline of eight runs and then a verdict, many times over. The spread is wide, so that the least change that matters does not help.</summary>
    [Theory]
    [InlineData(false, 0, 0, 0.0002)]
    [InlineData(true, 0, 0, 0.001)]
    [InlineData(false, 6, 0.85, 1)]
    public void ChanceHardlyEverFailsAndARealLossDoes(bool skewed, double lossInDeviations, double least, double most)
    {
        const int Trials = 20_000;
        Random random = new(1);
        double Chance() => skewed ? 1 + Math.Log(1 - random.NextDouble()) : Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
        RunReport Draw(double loss) => new("s", "", 1, 1, new(0, 0), [new(0, new(0, 0, 0, 0, 1e6 + (5e4 * (Chance() - loss))), new(0, 0, 0, 0, 0), new Dictionary<string, double>())], []);
        int failures = Enumerable.Range(0, Trials).Count(_ => BaselineVerdict.Compare(
            new("s", "", "", "", 8, new Dictionary<string, Spread> { ["downlink.throughputBps"] = Spread.Of([.. Enumerable.Range(0, 8).Select(_ => Draw(0).Downlink.ThroughputBps)]) }),
            Draw(lossInDeviations), _ => Draw(lossInDeviations))[0].IsWorse);
        Assert.InRange((double)failures / Trials, least, most);
    }
}

using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using SdrStack.Lab;
using SdrStack.Lab.Regression;
using SdrStack.Lab.Scenarios;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Runs;

public class RegressTests : VirtualBench
{
    private const string Brief = """ "air": "ofdma", "seconds": 0.12 """;

    private XElement[] Cases => [.. XDocument.Load(In("j.xml")).Descendants("testcase")];

    [Fact]
    public void AnImpossibleExpectationFailsItsCaseAndThePrintedCommandReplaysIt()
    {
        Directory.CreateDirectory(In("it's $HOME; a folder/deeper"));
        Write("it's $HOME; a folder/good.json", $$"""{ {{Brief}}, "expect": { "downlink": { "minThroughputBps": 1e5 } } }""");
        Write("it's $HOME; a folder/deeper/bad.json", $$"""{ {{Brief}}, "seed": 7, "expect": { "downlink": { "minThroughputBps": 1e9 } } }""");
        Outcome outcome = Run("regress", In("it's $HOME; a folder"), "--junit", In("j.xml"), "--html", In("it's $HOME; a folder/r.html"));
        outcome.Expect(1);
        Assert.EndsWith("1 passed, 1 failed, 0 skipped\n", outcome.Output);
        Assert.Equal([("good", false), ("bad", true)], Cases.Select(each => ((string)each.Attribute("name"), each.Element("failure") is not null)));
        Assert.Equal(("2", "1"), ((string)Cases[0].Parent.Attribute("tests"), (string)Cases[0].Parent.Attribute("failures")));
        var properties = Cases[1].Descendants("property").ToDictionary(property => (string)property.Attribute("name"), property => (string)property.Attribute("value"));
        Assert.Equal(("7", "simulated channel", 0.12), (properties["seed"], properties["radio"], (double)JsonNode.Parse(properties["settings"])["seconds"]));
        Assert.StartsWith(typeof(Scenario).Assembly.GetName().Version.ToString(3), properties["version"]);

        Assert.Contains(properties["replay"], outcome.Output);
        Outcome replay = Finish(Start("sh", ["-c", properties["replay"]]));
        replay.Expect(1);
        Assert.Contains($"FAILED: {(string)Cases[1].Element("failure").Attribute("message")}.\nThe replay gave the same result", replay.Output);

        // Five plots for each, and nothing that lies outside the page.
        string page = File.ReadAllText(In("it's $HOME; a folder/r.html"));
        string[] links = [.. Regex.Matches(page, "(?:src|href)=\"([^\"]*)\"").Select(match => match.Groups[1].Value)];
        Assert.Equal((10, 2, 12), (links.Count(link => link.StartsWith("data:image/png;base64,iVBOR", StringComparison.Ordinal)), links.Count(link => link[0] == '#'), links.Length));
    }

    [Theory]
    [InlineData("downlink.maxBlockErrorRate", "0.9", "0", "lost 0.")]
    [InlineData("uplink.minThroughputBps", "1e4", "1e8", "the uplink carried")]
    [InlineData("downlink.maxEvmPercent", "60", "5", "the downlink's EVM was")]
    [InlineData("uplink.maxEvmPercent", "60", "5", "the uplink's EVM was")]
    [InlineData("maxAcquisitionSeconds", "0.1", "0.01", "s to connect")]
    [InlineData("figures.snrDb.min", "0", "30", "snrDb was")]
    [InlineData("figures.snrDb.max", "30", "0", "snrDb was")]
    public void EachExpectationHoldsAndFails(string key, string met, string missed, string words)
    {
        string[] link = ["link", "ofdma", "--seconds", "0.15", "--snr", "12", "--fading", "etu70", "--json", "--set"];
        Assert.Single(Run([.. link, $"expect.{key}={met}"]).Expect(0)["checks"].AsArray());
        Assert.Contains(words, (string)Assert.Single(Run([.. link, $"expect.{key}={missed}"]).Expect(1)["problems"].AsArray()));
    }

    [Fact]
    public void EveryVersion1ExpectationIsChecked()
    {
        JsonNode run = Run("link", Path.Join(Repository, "tests/SdrStack.Tests/Formats/1/scenario-expect.json"), "--json").Expect(0);
        Assert.Equal(("every expectation", 13), ((string)run["scenario"], run["checks"].AsArray().Count));
    }

    [Fact]
    public void AFigureThatNobodyReportsFailsInsteadOfPassing() =>
        Assert.Contains("snrr was not measured", Run("link", "ofdma", "--seconds", "0.15", "--set", "expect.figures.snrr.min=0").Output);

    /// <summary>In white noise the error vector is the noise, and a little from the channel estimate. GSM's linear model of GMSK adds 7%.</summary>
    [Theory]
    [InlineData("ofdma", 0.15, 26, 0, "cell.format=3")]
    [InlineData("ofdma", 0.15, 24, 0, "cell.format=15")]
    [InlineData("lte-fdd", 0.3, 27, 0, "cell.mcs=16")]
    [InlineData("gsm", 0.8, 12, 7, "cell.cs=1")]
    [InlineData("gsm", 0.8, 22, 7, "cell.cs=1")]
    public void EvmAgreesWithTheChannelsNoise(string scenario, double seconds, double snrDb, double floor, string change)
    {
        JsonNode figures = Run("link", scenario, "--seconds", $"{seconds}", "--snr", $"{snrDb}", "--set", change, "--json").Expect(0)["handsets"][0]["figures"];
        double expected = double.Hypot(100 * Math.Pow(10, -snrDb / 20), floor);
        Assert.All(["downlinkEvmPercent", "uplinkEvmPercent"], name => Assert.InRange((double)figures[name], 0.9 * expected, 1.2 * expected));
    }

    [Fact]
    public void HostileNamesStayTextInHtmlAndXml()
    {
        string[] names = ["<script>", "=1+1", "</title><script>alert(1)</script>\"'&amp;]]>\u0001"];
        Write("<script>.json", $"{{ {Brief} }}");
        Write("=1+1.json", $"{{ {Brief} }}");
        Write("x.json", $$"""{ {{Brief}}, "name": {{JsonValue.Create(names[2]).ToJsonString()}}, "description": "<img src=x>", "expect": { "figures": { "<b>": { "min": 1 } } } }""");
        Run("regress", Folder, "--junit", In("j.xml"), "--html", In("r.html")).Expect(1);
        Assert.Equal(names.Select(name => name.Replace('\u0001', '\uFFFD')), Cases.Select(each => (string)each.Attribute("name")));
        string page = File.ReadAllText(In("r.html"));
        Assert.All(["<script", "<img src=x", "<b>", "\u0001"], markup => Assert.DoesNotContain(markup, page, StringComparison.Ordinal));
        Assert.All(["&lt;script&gt;", "=1+1", "&lt;img src=x&gt;", "&lt;b&gt; was not measured"], text => Assert.Contains(text, page));
        Assert.Matches("^[A-Za-z0-9_-]+$", Path.GetFileName(Assert.Single(Directory.GetDirectories(In("flights")))));
    }

    [Fact]
    public void OnOneLoopedRadioLostSamplesFailTheirExpectationAndReplay()
    {
        string scenario = Write("s.json", """{ "air": "gsm", "seconds": 2.5, "expect": { "maxSamplesLost": 100 } }""");
        JsonNode run = Run(["regress", scenario, "--junit", In("j.xml"), .. Radio("r", "usrp,drop_at=0.6,drop=777")]).Expect(1)["cases"][0]["run"];
        Assert.Equal("777 samples were lost, but at most 100 was expected", (string)Assert.Single(run["problems"].AsArray()));
        Assert.Contains($"serial={Path.GetFileName(Folder)}r", Cases[0].ToString());
        string flight = (string)run["flight"]["folder"];
        Assert.Contains(JsonNode.Parse(File.ReadAllText(Path.Join(flight, "loop.sigmf-meta")))["annotations"].AsArray(), note => (string)note["core:label"] == "gap" && (int)note["core:sample_count"] == 777);
        JsonNode replay = Run("replay", flight, "--json").Expect(1);
        Assert.Equal((true, run["problems"].ToJsonString()), ((bool)replay["replay"]["same"], replay["problems"].ToJsonString()));
    }

    [Fact]
    public void OnTwoRadiosEachEndHasItsOwnAndBothAreRecorded()
    {
        Radio("a", "lime,end=a,ppm=4");
        string[] radios = ["--radio", "a", .. Radio("b", "usrp,end=b,ppm=-6")];
        JsonNode cases = Run(["regress", Write("1.json", """{ "air": "gsm", "seconds": 5, "handsets": 2 }"""), Write("2.json", """{ "air": "gsm", "seconds": 0.8, "expect": { "maxAcquisitionSeconds": 0 } }"""),
            "--flights", Folder, .. radios]).Expect(1)["cases"];
        Assert.Equal(["passed", "failed"], cases.AsArray().Select(each => (string)each["outcome"]));
        Assert.Equal(10, 1e6 * (double)cases[0]["run"]["handsets"][1]["figures"]["cfoHz"] / 938.4e6, 0.1);
        Assert.Equal(["lime", "usrp"], cases[0]["run"]["radio"]["radios"].AsArray().Select(radio => (string)radio["identity"]["virtual"]));
        Assert.True((bool)Run("replay", (string)cases[1]["run"]["flight"]["folder"], "--json").Expect(1)["replay"]["same"]);
    }

    [Fact]
    public void ARadioFaultIsAnErrorInTheReportAndTheSuiteGoesOn()
    {
        Outcome outcome = Run(["regress", Write("1.json", """{ "air": "gsm" }"""), Write("2.json", """{ "air": "gsm", "seconds": 0.1 }"""), "--junit", In("j.xml"), .. Radio("r", "usrp,unplug_at=3")]);
        outcome.Refused(3, "no such device");
        Assert.Equal([1, 0], Cases.Select(each => each.Elements("error").Count()));
    }

    [Fact]
    public void CtrlCLeavesReportsOfWhatHadEnded()
    {
        Process process = Spawn(["regress", Write("1.json", $"{{ {Brief} }}"), Write("2.json", """{ "air": "gsm", "seconds": 1e6 }"""), "gsm", "--junit", In("j.xml"), "--html", In("r.html")]);
        Assert.StartsWith("PASSED", process.StandardOutput.ReadLine());
        Interrupt(process);
        Finish(process).Refused(1, "stopped before the end");
        Assert.Equal([0, 1, 1], Cases.Select(each => each.Elements("skipped").Count()));
        Assert.Contains("1 passed, 0 failed, 2 skipped; the suite has not run to its end", File.ReadAllText(In("r.html")));
    }

    [Fact]
    public void MistakesAreFoundBeforeAnythingRuns()
    {
        Run("regress", Folder).Refused(2, "holds no scenario");
        string good = Write("a.json", $"{{ {Brief} }}");
        Run("regress", good, "--html", good).Refused(2, "named twice");
        Run("regress", good, "--junit", In("absent/j.xml")).Refused(2, "its folder does not exist");
        Run("regress", good, "--baseline", In("absent")).Refused(2, "does not exist");
        Run("regress", "gsm", "--update-baseline").Refused(2, "--baseline FILE");
        Write("b.json", """{ "air": "gsm", "expect": { "maxAquisitionSeconds": 1 } }""");
        Outcome outcome = Run("regress", Folder, "--junit", In("j.xml"));
        outcome.Refused(2, "b.json", "did you mean 'maxAcquisitionSeconds'");
        Assert.Equal(("", false), (outcome.Output, File.Exists(In("j.xml"))));
    }

    [Fact, Trait("Category", "Installation")]
    public void TheShippedSuitePasses() => Assert.Contains(" 0 failed, 0 skipped", Run("regress", Path.Join(Repository, "scenarios"), "--flights", In("f")).Output);

    [Fact]
    public void TheShippedSuiteCoversEveryAirInterfaceAndHasABaselineForItsSettings()
    {
        SuiteEntry[] suite = Suite.Load([Path.Join(Repository, "scenarios")], [], null);
        Assert.All(suite, entry => Assert.True(Baseline.Fingerprint(entry.Scenario) == entry.Baselines.Find(entry.Scenario, "simulated")?.Settings, $"run: sdrstack regress {entry.File} --update-baseline"));
        Assert.Equal(
            AirInterfaces.All.Select(air => air.Name).Order(),
            suite.Where(entry => entry.Scenario.Expect.Count > 0).Select(entry => (string)entry.Scenario.Settings["air"]).Distinct().Order());
    }
}

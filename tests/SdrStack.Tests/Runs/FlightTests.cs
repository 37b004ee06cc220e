using System.Text.Json.Nodes;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Runs;

public class FlightTests : VirtualBench
{
    public static TheoryData<string> Links => [.. ScenarioFile.BuiltIn];

    /// <summary>Only the second half is kept, so the stations' state must be rebuilt before it.</summary>
    [Theory, MemberData(nameof(Links))]
    public void TheLastSecondsReplayToTheSameResultOnEveryAirInterface(string scenario)
    {
        double seconds = scenario switch { "gsm" => 0.8, "gsm-extended" => 2, "gsm-hopping" => 1.1, "lte-fdd" or "lte-tdd" => 0.3, _ => 0.24 };
        (JsonNode run, string flight) = Fail(scenario, seconds, "--flight-seconds", $"{seconds / 2}");
        JsonNode replay = Run("replay", flight, "--json").Expect(1);
        Assert.All(["downlink", "uplink", "handsets", "problems"], key => Assert.Equal(run[key].ToJsonString(), replay[key].ToJsonString()));
        Assert.Equal((true, false), ((bool)replay["replay"]["same"], (bool)replay["replay"]["cold"]));
        Assert.Equal(seconds / 2, (double)replay["replay"]["fromSeconds"], 0.005);
        Assert.All(replay["replay"]["decoded"].AsArray(), station => Assert.True((int)station["blocks"] > 0));

        // The result comes from the samples: without them, it is another.
        string data = Path.Join(flight, "downlink.sigmf-data");
        File.WriteAllBytes(data, new byte[new FileInfo(data).Length]);
        Assert.False((bool)Run("replay", data, "--json").Expect(1)["replay"]["same"]);
    }

    [Fact]
    public void ARecordingIsAnnotatedSigMfThatDecodes()
    {
        string flight = Fail("gsm", 1.2, "--snr", "3", "--set", "cell.cs=3").Flight, meta = Path.Join(flight, "downlink.sigmf-meta");
        JsonArray notes = JsonNode.Parse(File.ReadAllText(meta))["annotations"].AsArray();
        Assert.Equal(["block errors", "event", "failed"], notes.Select(note => (string)note["core:label"]).Distinct().Order());
        Assert.All(notes, note => Assert.InRange((long)note["core:sample_start"] + (long)note["core:sample_count"], 1, new FileInfo(Path.Join(flight, "downlink.sigmf-data")).Length / 8));
        Assert.Equal(21, (int)Run("decode", meta, "--json").Expect(0)["cells"][0]["bsic"]);
    }

    /// <summary>A live receiver is one more path that reads samples.</summary>
    [Theory, Trait("Report", "sigmf-python 60"), Trait("Report", "inspectrum 135")]
    [InlineData("cu8", 127.4)]
    [InlineData("cu8", 128)]
    [InlineData("ci8", 0)]
    public void AFlightThatWasCutToEightBitsDecodesTheSameBlocks(string datatype, double midpoint)
    {
        string flight = Fail("gsm", 0.8, "--set", "cell.cs=2").Flight, meta = Path.Join(flight, "downlink.sigmf-meta");
        float[] values = Iq.Floats(Samples.Read(meta).AsSpan()).ToArray();
        File.WriteAllBytes(Path.Join(flight, "downlink.sigmf-data"), [.. values.Select(value => (byte)(int)Math.Round(midpoint + (40 * value)))]);
        File.WriteAllText(meta, File.ReadAllText(meta).Replace("cf32_le", datatype));
        Assert.Equal(
            JsonNode.Parse(File.ReadAllText(Path.Join(flight, "flight.json")))["result"]["decoded"].ToJsonString(), Run("replay", flight, "--json").Expect(1)["replay"]["decoded"].ToJsonString());
    }

    [Fact]
    public void TheEndOfALongerRunOnARadioReplaysColdAndSaysSo()
    {
        Outcome replay = Run("replay", Fail("gsm", 2.4, ["--flight-seconds", "2.1", .. Radio("r", "usrp")[..^1]]).Flight);
        Assert.Matches("starts [0-9.]+ s into a run on a radio, so the stations started cold .* handset 0 decoded [1-9]", replay.Output);
    }

    [Fact]
    public void AVersion1FlightOpens()
    {
        var note = Lab.Flights.FlightNote.Read(Path.Join(Repository, "tests/SdrStack.Tests/Formats/1/flight"));
        Assert.Equal((5ul, true, 2, "uplink.throughputBps", 777L), (note.Scenario.Seed, note.WithBase, note.Streams.Length, note.Limits.Single().Metric.Name, note.Radio.SamplesLost));
    }

    [Fact]
    public void APassingRunSavesNothingAndABrokenFlightIsExplained()
    {
        Run("link", "ofdma", "--seconds", "0.15", "--flights", In("none")).Expect(0);
        Assert.False(Path.Exists(In("none")));
        Run("replay", In("none")).Refused(2, "does not exist");
        Run("replay", Folder).Refused(2, "no flight");
        Run("link", "gsm", "--flights", Folder, "--send", RandomFile("a", 9)).Refused(2, "needs test traffic");
        string flight = Fail("ofdma", 0.05).Flight, note = Path.Join(flight, "flight.json"), text = File.ReadAllText(note);
        File.WriteAllText(note, text.Replace("\"base\": true", "\"base\": false"));
        Run("replay", flight).Refused(2, "flight.json", "members");
        File.WriteAllText(note, text);
        File.Delete(Path.Join(flight, "uplink.sigmf-data"));
        Run("replay", flight).Refused(2, "uplink.sigmf-data");
    }

    private (JsonNode Run, string Flight) Fail(string scenario, double seconds, params string[] more)
    {
        JsonNode run = Run(["link", scenario, "--seconds", $"{seconds}", "--set", "expect.uplink.minThroughputBps=1e9", "--flights", Folder, "--json", .. more]).Expect(1);
        return (run, (string)run["flight"]["folder"]);
    }
}

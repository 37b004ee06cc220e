using System.Text;
using System.Text.Json.Nodes;
using Json.Schema;
using SdrStack.Hardware.Devices;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Commands;

/// <summary>The files that users keep. Those under Formats are never edited once their version is released.</summary>
public class FormatTests : Sandbox
{
    private static readonly string Stored = Path.Join(Repository, "tests/SdrStack.Tests/Formats");

    [Theory]
    [InlineData("scenario", "scenarios", "*.json")]
    [InlineData("scenario", "scenarios/suite", "*.json")]
    [InlineData("scenario", "tests/SdrStack.Tests/Formats/1", "scenario*.json")]
    [InlineData("hw-config", ".", "hw-config.json")]
    [InlineData("hw-config", "tests/VirtualRadio", "hw-config.json")]
    [InlineData("hw-config", "tests/SdrStack.Tests/Formats/1", "hw-config.json")]
    public void TheSchemasAcceptOurFilesAndRefuseAnUnknownKey(string kind, string folder, string pattern)
    {
        var schemas = Directory.GetFiles(Path.Join(Repository, "docs/schemas")).ToDictionary(Path.GetFileName, JsonSchema.FromFile);
        EvaluationOptions options = new();
        foreach (JsonSchema each in schemas.Values)
            options.SchemaRegistry.Register(each);
        JsonSchema schema = schemas[$"{kind}.schema.json"];
        string[] files = Directory.GetFiles(Path.Join(Repository, folder), pattern);
        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            JsonNode document = JsonNode.Parse(File.ReadAllText(file));
            Assert.True(schema.Evaluate(document, options).IsValid);
            (document["cell"] ?? document)["colour"] = 1;
            Assert.False(schema.Evaluate(document, options).IsValid);
        });
    }

    [Fact]
    public void AVersion1ScenarioOpensWholeAndRuns()
    {
        Scenario scenario = ScenarioFile.Load(Path.Join(Stored, "1/scenario.json"));
        Assert.Equal("GPRS on ARFCN 600 (1822.8 MHz), network 999-700, BSIC 9, packet timeslots 6 7", scenario.Cell.Summary);
        Assert.Equal([new(25, 2, 0, 1), new(15, -3, 0.001, 9, "tu3")], scenario.Handsets);
        Assert.Equal(200, (int)Run("link", Path.Join(Stored, "1/scenario.json"), "--json").Expect(0)["uplink"]["bytesDelivered"]);
    }

    [Fact]
    public void AVersion1ConfigurationOpensWhole()
    {
        RadioConfig radio = HardwareConfig.Load(Path.Join(Stored, "1/hw-config.json")).Find("bench");
        Assert.Equal(("left, upper", "b200", 1u, "external", 26e6, -2e6), (radio.Args["name"], radio.Profile.Name, radio.Channel, radio.ClockSource, radio.MasterClockHz, radio.LoOffsetHz));
        Assert.Equal((new("RX2", 30, 5e6), new("TX/RX", 50, 6e6), (935e6, 936e6), 40.0), (radio.Receive, radio.Transmit.Port, radio.Transmit.Ranges.Single(), radio.Transmit.AttenuationDb.Value));
        Assert.Equal(new(13e6 / 12, 61.5), radio.LoopDelays.Single());
    }

    [Fact]
    public void TheShippedConfigurationLetsNoRadioTransmit() => Assert.All(HardwareConfig.Load(Path.Join(Repository, "hw-config.json")).Radios, radio => Assert.Null(radio.Transmit));

    [Fact]
    public void StoringADelayKeepsCommentsEncodingAndOtherRates()
    {
        const string Before = "{ // Prüfstand\r\n  \"radios\": { \"A\": { \"args\": \"driver=lime\" /* left */, }, \"b\": { \"args\": \"driver=lime\" } }\r\n}\r\n";
        File.WriteAllText(In("c.json"), Before, Encoding.Unicode);
        foreach (LoopDelay delay in new LoopDelay[] { new(1e6, 1), new(2e6, 2), new(1e6, 3) })
            HardwareConfig.Load(In("c.json")).StoreLoopDelay("a", delay);
        Assert.Equal([new(1e6, 3), new(2e6, 2)], HardwareConfig.Load(In("c.json")).Find("a").LoopDelays);
        Assert.Equal("\uFEFF" + Before, System.Text.RegularExpressions.Regex.Replace(Encoding.Unicode.GetString(File.ReadAllBytes(In("c.json"))), "\r\n *\"loopDelays\": \\[.*\\],", ""));
    }

    [Theory, Trait("Report", "sigmf-python 60")]
    [InlineData("ci16")]
    [InlineData("ci8")]
    [InlineData("cu8")]
    [InlineData("cf32")]
    [InlineData("ci16_be")]
    [InlineData("cf64")]
    public void AToneHasOneLevelInEveryFormat(string format)
    {
        using (Hardware.Files.IqWriter writer = new(In("a"), Hardware.Files.SampleFormat.Find(format)))
        {
            writer.Write(Samples.Tone(5000, 0.0123, 0.5f));
            writer.Commit(1e6, null, "a tone");
        }

        Assert.Equal(-6.02, Decibels.FromPower(Samples.Power(Samples.Read(In("a.sigmf-data")))), 0.1);
        Assert.Equal(0.5, Samples.At(Samples.Read(In("a")), 0.0123).Real, 0.005);
    }

    [Fact]
    public void IntegersAreReadInTheirByteOrder()
    {
        File.WriteAllBytes(In("a.sigmf-data"), [0x40, 0x00, 0xE0, 0x00]);
        Write("a.sigmf-meta", """{ "global": { "core:datatype": "ci16_be", "core:sample_rate": 1e6, "other:key": [1] }, "captures": [] }""");
        Assert.Equal([new(0.5f, -0.25f)], Samples.Read(In("a")));
    }

    [Fact]
    public void AGeneratedWaveformCarriesTheChannelThatWasAskedFor()
    {
        Run("generate", "gsm", "--output", In("a.sigmf-meta"), "--format", "ci16", "--rate", "2M", "--seconds", "1.5", "--snr", "12", "--ppm", "-30").Expect(0);
        JsonNode cell = Run("decode", In("a.sigmf-meta"), "--json").Expect(0)["cells"][0];
        Assert.Equal(3_000_000 * 4, new FileInfo(In("a.sigmf-data")).Length);
        Assert.Equal(-30, (double)cell["ppm"], 0.05);
        Assert.Equal(-30, (double)cell["sampleClockPpm"], 1.0);
        Assert.Equal(12, (double)cell["snrDb"], 1.0);
    }

    [Fact]
    public void ARunsRecordingDecodes()
    {
        Run("link", "gsm", "--seconds", "1", "--record", In("r")).Expect(0);
        Assert.Equal("[1,2,3,4]", Run("decode", In("r-downlink.sigmf-meta"), "--json").Expect(0)["cells"][0]["pdchTimeslots"].ToJsonString());
        Assert.InRange(Samples.Read(In("r-uplink")).Length, 1_083_000, 1_090_000);
    }
}

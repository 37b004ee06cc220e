using System.Text;
using SdrStack.Hardware.Settings;
using SdrStack.Lab;
using SdrStack.Lab.Scenarios;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Commands;

/// <summary>Bad input gets one line and status 2, and harms nothing.</summary>
public class MistakeTests : Sandbox
{
    [Theory]
    [InlineData("lnk", "unknown command 'lnk'")]
    [InlineData("link --snrr 3", "unknown option '--snrr'")]
    [InlineData("decode --bogus", "unknown option '--bogus'")]
    [InlineData("link gsm --snr high", "--snr: 'high' is not a number")]
    [InlineData("link gsm --snr NaN", "--snr: 'NaN' is not a number")]
    [InlineData("link gsm --seconds 1,5", "--seconds: '1,5'")]
    [InlineData("link gsm --snr", "--snr")]
    [InlineData("link gsm --fading tv50", "'tv50' is no fading profile")]
    [InlineData("link umts", "neither a scenario file nor a built-in")]
    [InlineData("link gsm --set cell.bsik=3", "did you mean 'bsic'")]
    [InlineData("link gsm --set cell.bsic=64", "must be from 0 to 63")]
    [InlineData("link gsm --set cell.timeslots=[0]", "must be from 1 to 7")]
    [InlineData("link gsm --set cell.timeslots=[2] --set handsets=8", "at most 7")]
    [InlineData("link gsm --set cell.arfcn=300", "0 to 124 and 975 to 1023")]
    [InlineData("link gsm --set handsets[3].snr=1", "it lists 1")]
    [InlineData("link gsm --set version=2", "newer than this SdrStack")]
    [InlineData("link gsm --set snr", "write key=value")]
    [InlineData("link gsm --send /no/such/file", "does not exist")]
    [InlineData("link gsm --pcap /no/such/folder/a.pcap", "its folder does not exist")]
    [InlineData("link gsm-extended --set cell.extended.class=2", "1 to 8 on one timeslot, 2 to 8 on two, and 3 to 8 on four")]
    [InlineData("link gsm-extended --set cell.extended.timeslots=2,3,4", "in a row: 2,3,4,5; 2,3; 3,4; 4,5; 2; 3; 4; 5")]
    [InlineData("link gsm --set cell.extended=true", "use 2 to 7")]
    [InlineData("base gsm", "--radio")]
    [InlineData("decode", "needs FILE")]
    [InlineData("decode /no/such.sigmf-meta", "does not exist")]
    [InlineData("decode /no/such.cf32", "does not exist")]
    [InlineData("decode x.cf32 --air wifi", "no air interface")]
    [InlineData("decode x.cf32 --rate 2", "did you mean 2M")]
    [InlineData("generate gsm --output a.mp3", "the extension picks the format")]
    [InlineData("sweep gsm", "use gsm-")]
    [InlineData("sweep gsm-sensitivity --plot a.doc", ".png or .svg")]
    public void AWrongCommandLineIsExplained(string line, string words)
    {
        Outcome outcome = Run(line.Split(' '));
        outcome.Refused(2, words);
        Assert.Equal(("", 1), (outcome.Output, outcome.Errors.Count(letter => letter == '\n')));
    }

    [Fact]
    public void AnEmptyOrUndescribedRecordingIsExplainedAndTheOldCaptureKept()
    {
        Run("decode", Write("a.cf32", ""), "--rate", "1M", "--pcap", Write("old.pcap", "old")).Refused(2, "is empty");
        Run("decode", Write("b.cf32", "12345678")).Refused(2, "give --rate");
        Run("decode", Write("b.dat", "12345678"), "--rate", "1M").Refused(2, "give --format");
        Run("decode", Write("c.sigmf-meta", "{\"global\":\n{\"core:datatype\" 5}}")).Refused(2, "c.sigmf-meta, line 2");
        Run("decode", Write("d.sigmf-meta", "{\"global\":{\"core:datatype\":\"rf32_le\"}}")).Refused(2, "rf32_le");
        Run("decode", Write("e.sigmf-meta", "{\"global\":{\"core:datatype\":\"cu8\",\"core:sample_rate\":1e6}}")).Refused(2, "e.sigmf-data' does not exist");
        Run("decode", Folder).Refused(2, "is a folder");
        Run("decode", In("b.cf32"), "--rate", "1M", "--pcap", In("old.pcap")).Expect(1);
        Assert.Equal("old", File.ReadAllText(In("old.pcap")));
        Assert.Empty(Directory.GetFiles(Folder, ".sdrstack*"));
    }

    [Fact]
    public void AFailedTransferLeavesTheOldFileAndKeepsWhatCame()
    {
        string[] link = ["link", "gsm", "--send", RandomFile("sent", 50_000), "--receive", Write("back", "old"), "--json"];
        Assert.Contains("found no cell", (string)Run([.. link, "--snr", "-14"]).Expect(1)["problems"][0]);
        Assert.False((bool)Run([.. link, "--seconds", "2"]).Expect(1)["passed"]);
        Assert.Equal("old", File.ReadAllText(In("back")));
        byte[] partial = File.ReadAllBytes(In("back.partial"));
        Assert.InRange(partial.Length, 1000, 40_000);
        Assert.Equal(File.ReadAllBytes(In("sent"))[..partial.Length], partial);
    }

    [Fact]
    public void AnOutputMayNotReplaceAnInput()
    {
        Run("link", "gsm", "--send", Write("a", "mine"), "--pcap", In("./a")).Refused(2, "named twice");
        Run("link", Write("s.json", "{\"air\":\"gsm\"}"), "--pcap", In("s.json")).Refused(2, "named twice");
        Assert.Equal("mine", File.ReadAllText(In("a")));
    }

    [Fact]
    public void AMissingSoapySdrIsARadioFault() =>
        Finish(Spawn(["handset", "gsm", "--radio", "lime", "--config", Path.Join(Repository, "tests/VirtualRadio/hw-config.json"), "--receive", Write("old", "old")], ("SDRSTACK_SOAPYSDR", In("libSoapySDR.so"))))
            .Refused(3, "SoapySDR 0.8 is not installed", "libsoapysdr0.8");

    [Fact]
    public void AnUnmetExpectationFailsTheRun()
    {
        string scenario = Write("s.json", """{ "air": "gsm", "seconds": 1.5, "expect": { "uplink": { "minThroughputBps": 1e6 }, "downlink": { "minThroughputBps": 1e3 } } }""");
        Assert.Contains("uplink", (string)Assert.Single(Run("link", scenario, "--json").Expect(1)["problems"].AsArray()));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("latin1")]
    public void AScenarioReadsTheSameHoweverItWasSaved(string encoding)
    {
        File.WriteAllText(In("s.json"), "// Prüfung\r\n{ \"Air\": \"GSM\", \"cell\": { \"frequency\": \"1815.4 MHz\", \"BSIC\": \"7\", }, \"channel\": { \"snr\": 1.2e1 }, }\r\n", Encoding.GetEncoding(encoding));
        Scenario scenario = ScenarioFile.Load(In("s.json"));
        Assert.Equal((1815.4e6, 12), (scenario.Cell.DownlinkHz, scenario.Handsets[0].SnrDb));
        Assert.Contains("BSIC 7", scenario.Cell.Summary);
    }

    [Theory]
    [InlineData("1815.3M", 1815.3e6)]
    [InlineData("1815.3MHz", 1815.3e6)]
    [InlineData("1.8153e9", 1815.3e6)]
    [InlineData(" 1.8153 GHz", 1815.3e6)]
    [InlineData("earfcn:1303", 1815.3e6)]
    [InlineData("ARFCN=975", 925.2e6)]
    [InlineData("arfcn:512", 1805.2e6)]
    [InlineData("arfcn:pcs1900:512", 1930.2e6)]
    public void AFrequencyCanBeWrittenInManyWays(string text, double hz) => Assert.Equal(hz, Tuning.Parse(text));

    [Theory]
    [InlineData("1815,3M")]
    [InlineData("1e999")]
    [InlineData("M")]
    public void AnAmbiguousNumberIsNotGuessed(string text) => Assert.Null(Quantity.ParseHertz(text));

    [Fact]
    public void OutputDoesNotDependOnTheLocale() =>
        Assert.Contains("(938.4 MHz)", Finish(Spawn(["link", "gsm", "--seconds", "1.5"], ("LC_ALL", "de_DE.UTF-8"))).Output);
}

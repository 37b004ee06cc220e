using System.Diagnostics;
using System.Text.Json.Nodes;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Radios;

/// <summary>Stations on the real SoapySDR library, with the virtual module.</summary>
public class StreamingTests : VirtualBench
{
    private static readonly string[] Personalities = ["lime", "mini", "usrp", "remote"];

    public static TheoryData<string, string> Pairs
    {
        get
        {
            TheoryData<string, string> pairs = new() { { "n210", "x310" }, { "lime,short_writes=1", "usrp,short_writes=1" }, { "lime,pace=clock", "usrp,pace=clock" } };
            foreach ((int index, string first) in Personalities.Index())
                Array.ForEach(Personalities[index..], second => pairs.Add(index % 2 == 0 ? first : second, index % 2 == 0 ? second : first));
            return pairs;
        }
    }

    [Theory, MemberData(nameof(Pairs))]
    public void FilesCrossBetweenTwoProcesses(string atBase, string atHandset)
    {
        (JsonNode mast, JsonNode handset) = Exchange(atBase, atHandset, 4000);
        Assert.Equal(10, 1e6 * (double)handset["handsets"][0]["figures"]["cfoHz"] / 938.4e6, 0.1);
        if (!atBase.Contains("pace=clock"))
            Assert.Equal((0, 0, 0), ((int)mast["radio"]["samplesLost"] + (int)handset["radio"]["samplesLost"], (int)mast["radio"]["late"] + (int)handset["radio"]["late"], (int)handset["handsets"][0]["figures"]["timingAdvance"]));
    }

    [Fact]
    public void RandomDropsAtBothEndsAreCountedExactlyAndLoseNoData()
    {
        (JsonNode mast, JsonNode handset) = Exchange("lime,drop_every=0.3,drop=2040,seed=3", "usrp,drop_every=0.3,drop=777,seed=4", 15_000);
        foreach ((JsonNode report, string name, int size) in new[] { (mast, "b", 2040), (handset, "h", 777) })
        {
            // The device goes on dropping while it is shut down, after the run's time has ended.
            int drops = Log(name).Select(line => line.Split(' ')).Count(words => words[0] == "dropped"
                && double.Parse(words[^1], System.Globalization.CultureInfo.InvariantCulture) < (double)report["airSeconds"] - 1e-4);
            Assert.InRange(drops, 3, 100);
            Assert.Equal(drops * size, (int)report["radio"]["samplesLost"]);
        }
    }

    /// <summary>The run ends 2 s after the fault, and must by then have carried what a link that never failed carries in 1 s more.</summary>
    [Theory, Trait("Report", "srsRAN_4G 924"), Trait("Report", "LimeSuite 186")]
    [InlineData("lime,stall_at=1,stall=50", 0)]
    [InlineData("usrp,stall_at=1,stall=50", 0)]
    [InlineData("remote,stall_at=1,stall=50", 0)]
    [InlineData("lime,drop_at=1,drop=54167", 54167)]
    [InlineData("usrp,drop_at=1,drop=54167", 54167)]
    [InlineData("lime,drop_at=0.0028246,drop=12240", 12240)]
    public void TheLinkRecoversWithinTwoSecondsOfAFault(string args, int lost)
    {
        JsonNode clean = Run(["link", "gsm", "--seconds", "2", .. Radio("clean", args.Split(',')[0])]).Expect(0), report = Run(["link", "gsm", "--seconds", "3", .. Radio("r", args)]).Expect(0);
        Assert.Equal((0, 0, lost), ((int)clean["radio"]["samplesLost"], (int)clean["radio"]["late"], (int)report["radio"]["samplesLost"]));
        Assert.InRange((int)report["radio"]["late"], 1, 4);
        Assert.InRange((int)report["radio"]["samplesLate"], 5000, 60_000);
        Assert.All(["downlink", "uplink"], flow => Assert.InRange((int)report[flow]["bytesDelivered"], (int)clean[flow]["bytesDelivered"], 30_000));

        // The frame clock stayed on the device's time, so the handset never had to find the cell again.
        Assert.Equal(1, (int)report["handsets"][0]["figures"]["connections"]);
    }

    [Fact]
    public void AFileSurvivesAStallAtEachEnd() => Assert.InRange((int)Exchange("usrp,stall_at=2.5", "lime,stall_at=1.2", 15_000).Handset["radio"]["late"], 1, 4);

    [Theory]
    [InlineData("lime")]
    [InlineData("usrp")]
    public void UnpluggingIsARadioFaultAndLeavesEverythingReadable(string personality)
    {
        Outcome outcome = Run(["link", "gsm", "--send", RandomFile("a", 90_000), "--receive", In("b"), "--record", In("r"), "--pcap", In("c.pcap"), .. Radio("r", $"{personality},unplug_at=1.5")]);
        outcome.Refused(3, personality == "lime" ? "unplugged" : "no such device");
        Assert.Equal(1.5, (double)outcome.Json["airSeconds"], 0.01);
        Assert.Equal((false, true), (File.Exists(In("b")), File.Exists(In("b.partial"))));
        Assert.Equal(21, (int)Run("decode", In("r-loop.sigmf-meta"), "--json").Expect(0)["cells"][0]["bsic"]);
        Finish(Start("tshark", ["-n", "-q", "-r", In("c.pcap")])).Expect(0);
    }

    [Theory, Trait("Report", "LimeSuite 125")]
    [InlineData("lime")]
    [InlineData("lime,pace=clock")]
    public void ATransmitterThatHoldsItsLastSampleIsSilentAfterStopAndAfterCtrlC(string args)
    {
        Run(["base", "gsm", "--seconds", "0.2", .. Radio("timed", args)]).Expect(1);
        Process mast = Spawn(["base", "gsm", .. Radio("stopped", $"{args},end=a")]);
        WaitUntilStreaming(mast, "stopped");
        Thread.Sleep(100);
        Interrupt(mast);
        Assert.Contains("heard no handset", (string)Finish(mast).Expect(1)["problems"][0]);
        Assert.All(["timed", "stopped"], name => Assert.Equal("close sending 0.000000", Log(name)[^1]));
    }

    [Fact]
    public void AnEndWithoutFilesLetsTheOtherFinishOrExplain()
    {
        (string[] a, string[] b) = (Radio("a", "lime,end=a"), Radio("b", "usrp,end=b"));
        Process mast = Spawn(["base", "gsm", "--seconds", "60", .. a]);
        Finish(Spawn(["handset", "gsm", "--seconds", "60", "--send", RandomFile("f", 500), "--receive", In("g"), .. b])).Expect(1);
        Assert.Equal(500, (int)Finish(mast).Expect(0)["uplink"]["bytesDelivered"]);
        Assert.False(File.Exists(In("g")));
    }

    /// <summary>The noise puts a burst 14 dB under it. In the first case no stall of the computer is hidden.</summary>
    [Theory]
    [InlineData("lime,pace=clock,noise=-16,attenuation=64", "usrp,pace=clock,noise=-16,attenuation=64")]
    [InlineData("n210,noise=-16,attenuation=64", "mini,noise=-16,attenuation=64")]
    public void ExtendedCoverageCarriesFilesBetweenTwoProcesses(string atBase, string atHandset) =>
        Assert.Equal(-14, (double)Exchange(atBase, atHandset, 40, "gsm-extended").Handset["handsets"][0]["figures"]["snrDb"], 2.0);

    private (JsonNode Base, JsonNode Handset) Exchange(string atBase, string atHandset, int length, string scenario = "gsm")
    {
        (string[] a, string[] b) = (Radio("b", $"{atBase},end=a,ppm=4"), Radio("h", $"{atHandset},end=b,ppm=-6"));
        Process mast = Spawn(["base", scenario, "--seconds", "60", "--send", RandomFile("down", length), "--receive", In("up-got"), .. a]);
        Process handset = Spawn(["handset", scenario, "--seconds", "60", "--send", RandomFile("up", length + 1), "--receive", In("down-got"), .. b]);
        (Outcome first, Outcome second) = (Finish(mast), Finish(handset));
        (JsonNode, JsonNode) reports = (first.Expect(0), second.Expect(0));
        AssertSameFile(In("down"), In("down-got"));
        AssertSameFile(In("up"), In("up-got"));
        return reports;
    }
}

using System.Diagnostics;
using System.Text.Json.Nodes;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Lte;

/// <summary>The links as a user meets them: settings, captures, sweeps and radios.</summary>
public class LteCommandTests : VirtualBench
{
    [Theory]
    [InlineData("cell.prb=20", "6, 15, 25, 50, 75, 100")]
    [InlineData("cell.feedback=bundled", "standard, multiplexing, plain, counted")]
    [InlineData("""cell={ "duplex": "tdd", "tddConfig": 5, "feedback": "multiplexing" }""", "configuration 5")]
    [InlineData("cell.onMiss=dtx-point", "cell.onMiss", "standard feedback")]
    [InlineData("cell.ackGroups=[1,2,4]", "from 1 to 3")]
    [InlineData("cell.uplinkFrequency=2300M", "only for FDD")]
    public void ABadSettingIsRefusedWithItsLimit(string change, params string[] words) => Run("link", "lte-tdd", "--set", change).Refused(2, words);

    [Fact]
    public void AVersion1ScenarioOpensWholeAndRuns()
    {
        JsonNode report = Run("link", Path.Join(Repository, "tests/SdrStack.Tests/Formats/1/scenario-lte.json"), "--json").Expect(0), figures = report["handsets"][1]["figures"];
        Assert.Equal("LTE TDD (configuration 2) at 2595 MHz, PCI 77, 15 resource blocks, 2 ports, counted feedback (experimental)", (string)report["cell"]);
        Assert.Equal((40_000, 6000, 12, 7), ((int)report["downlink"]["bytesDelivered"], (int)report["uplink"]["bytesDelivered"], (int)figures["downlinkMcs"], (int)figures["uplinkMcs"]));
        Assert.InRange((int)figures["missedCaught"], 2, 6);
    }

    [Theory]
    [InlineData("lte-fdd", "lime", "usrp", 18_153)]
    [InlineData("lte-tdd", "usrp", "lime", 23_600)]
    public void FilesCrossBetweenTwoProcessesAlthoughOneStalls(string scenario, string atBase, string atHandset, double offsetHz)
    {
        Process End(string end, int length, string[] radio) => Spawn([end, scenario, "--seconds", "10", "--send", RandomFile($"{end}-sent", length), "--receive", In($"{end}-got"), .. radio]);
        (string[] a, string[] b) = (Radio("b", $"{atBase},end=a,ppm=4,drop_at=0.35,drop=60000"), Radio("h", $"{atHandset},end=b,ppm=-6"));
        (Process mast, Process handset) = (End("base", 400_000, a), End("handset", 300_000, b));
        (Outcome first, Outcome second) = (Finish(mast), Finish(handset));
        Assert.InRange((int)first.Expect(0)["radio"]["late"], 1, 1000);
        Assert.Equal(offsetHz, (double)second.Expect(0)["handsets"][0]["figures"]["cfoHz"], 30.0);
        AssertSameFile(In("base-sent"), In("handset-got"));
        AssertSameFile(In("handset-sent"), In("base-got"));
    }

    [Fact]
    public void BothEndsShareOneRadio()
    {
        Run(["link", "lte-tdd", "--set", "cell.prb=6", "--send", RandomFile("sent", 20_000), "--receive", In("back"), .. Radio("r", "usrp")]).Expect(0);
        AssertSameFile(In("sent"), In("back"));
    }

    [Fact]
    public void AScanFindsACellOnceAtItsChannel()
    {
        Process mast = Spawn(["base", "lte-fdd", "--set", "cell.prb=6", "--set", "cell.frequency=earfcn:6300", "--set", "cell.pci=99", "--seconds", "120", .. Radio("b", "lime,end=a", """ "transmit": { "ranges": [{ "fromHz": "790M", "toHz": "830M" }], "attenuationDb": 40 } """)]);
        WaitUntilStreaming(mast, "b");
        Outcome scan = Run(["scan", "earfcn:6293..earfcn:6303", .. Radio("s", "stick,end=b,ppm=25")]);
        Interrupt(mast);
        Finish(mast);
        JsonNode cell = Assert.Single(scan.Expect(0)["cells"].AsArray());
        Assert.Equal((6300, 99, 20), ((int)cell["earfcn"], (int)cell["pci"], (int)cell["sib1"]["band"]));
    }

    [Theory]
    [InlineData("lte-fdd")]
    [InlineData("lte-tdd")]
    public void WiresharkDissectsAWholeLink(string scenario)
    {
        Run("link", scenario, "--set", "cell.prb=6", "--seconds", "0.45", "--set", "traffic.downlink=3000", "--set", "traffic.uplink=3000", "--pcap", In("c.pcap")).Expect(0);
        string tree = Finish(Start("tshark", ["-n", "-V", "-r", In("c.pcap")])).Output;
        Assert.All(["Malformed", "Expert Info (Error", "Expert Info (Warning"], trouble => Assert.DoesNotContain(trouble, tree));
        Assert.All(["Temporary C-RNTI: 4660", "rrcConnectionRequest", "establishmentCause: mo-Data", "Contention Resolution", "Short BSR", "Timing Advance Command: 31"], field => Assert.Contains(field, tree));
    }

    [Fact]
    public void CountingCutsSilentLossesAsTheoryExpects()
    {
        // With the index, a plain ACK hides any missing tail, and counted QPSK only a tail of three.
        JsonNode result = Run("sweep", "lte-ack-bundling", "--quick", "--json").Expect(0), figures = result["figures"];
        Assert.InRange((double)figures["silentLossPlain"] / (double)figures["silentLossCounted"], 50, 200);
        foreach ((int curve, Func<double, double> theory) in new (int, Func<double, double>)[] { (0, p => p * (1 - p) * (1 - p + (p * p))), (1, p => p * p * p * (1 - p)) })
            Assert.All(result["curves"][curve]["points"].AsArray(), point => Assert.Equal(1, (double)point["rate"] / theory((double)point["x"]), 3.5 / Math.Sqrt((int)point["errors"])));
    }

    [Fact]
    public void CrowdingTheAcksProtectsTheNak()
    {
        JsonNode figures = Run("sweep", "lte-ack-constellation", "--quick", "--json").Expect(0)["figures"];
        Assert.InRange((double)figures["dtxToAck"], 1e-3, 1e-2);
        Assert.InRange((double)figures["nakToAckUniform"], 5e-3, 2e-2);
        Assert.InRange((double)figures["nakToAckNonUniform"], 0, 1e-3);
    }
}

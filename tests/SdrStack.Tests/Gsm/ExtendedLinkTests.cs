using System.Text.Json.Nodes;
using SdrStack.Air.Gsm;
using SdrStack.Lab.Runs;
using SdrStack.Stations;
using SdrStack.Stations.Gsm;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Gsm;

public class ExtendedLinkTests : Sandbox
{
    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(1, 10)];

    [Theory, MemberData(nameof(Seeds))]
    public void AFileComesBackFromFourteenDecibelsDown(int seed) => Echo("--snr", "-14", "--ppm", "20", "--seed", $"{seed}");

    [Theory]
    [InlineData("gsm", "cell.bsic=21")]
    [InlineData("gsm-extended", "cell.extended=false")]
    public void PlainGprsFindsNoCellThere(string scenario, string change) =>
        Assert.Equal("handset 0 found no cell", (string)Run("link", scenario, "--set", change, "--snr", "-14", "--ppm", "20", "--send", RandomFile("a", 200), "--json").Expect(1)["problems"][0]);

    [Theory]
    [InlineData("-18", "-50", "none", "2,3,4,5")]
    [InlineData("-12", "20", "tu1hz", "2,3,4,5")]
    [InlineData("-11", "20", "none", "4,5")]
    [InlineData("-8", "50", "none", "3")]
    public void OtherChannelsAndTimeslotsWorkToo(string snr, string ppm, string fading, string timeslots) =>
        Echo("--snr", snr, "--ppm", ppm, "--fading", fading, "--set", $"cell.extended.timeslots={timeslots}");

    [Theory]
    [InlineData(1, 4, 4)]
    [InlineData(-5, 8, 16)]
    [InlineData(-11, 32, 64)]
    [InlineData(-17, 128, 256)]
    public void TheClassFollowsTheLink(int snr, int least, int most)
    {
        var figures = new Bench("gsm-extended", $"channel.snr={snr}", $"cell.extended.timeslots={(snr < -8 ? "2,3,4,5" : "2")}").RunUntil(snr < -15 ? 20 : 8).Handsets[0].Figures;
        Assert.All(["downlinkBursts", "uplinkBursts"], name => Assert.InRange(figures[name], least, most));
        Assert.Equal(36, figures["timingAdvance"], 1.0);
    }

    /// <summary>How much GPRS leaves unacknowledged depends on the moment.</summary>
    [Theory]
    [InlineData(4)]
    [InlineData(4.04)]
    public void AHandsetMovesToGprsAndBackWithItsStreamsWhole(double fadesAt)
    {
        Bench bench = new("gsm-extended", "channel.snr=20");
        RunReport good = bench.RunUntil(fadesAt);
        Assert.Equal(4, good.Handsets[0].Figures["downlinkCs"]);
        Array.ForEach(bench.Taps, tap => tap.ExtraNoise = bench.Scenario.Cell.NoisePower(-10));
        RunReport cut = bench.RunUntil(5), deep = bench.RunUntil(18);
        Assert.Empty(deep.Problems);
        Assert.InRange(deep.Handsets[0].Figures["uplinkBursts"], 32, 128);
        Assert.All([deep.Uplink.BytesDelivered - cut.Uplink.BytesDelivered, deep.Downlink.BytesDelivered - cut.Downlink.BytesDelivered], bytes => Assert.InRange(bytes, 50, 2000));
        Array.ForEach(bench.Taps, tap => tap.ExtraNoise = 0);
        RunReport again = bench.RunUntil(26);
        Assert.Empty(again.Problems);
        Assert.InRange(again.Uplink.BytesDelivered - deep.Uplink.BytesDelivered, 10_000, 80_000);
    }

    [Theory]
    [InlineData("cs4", -8)]
    [InlineData("cs3", -8)]
    [InlineData("cs2", -12)]
    public void GprsHandsetsKeepTheirUplinkByTheUsfOfRepeatedBlocks(string flags, int snr)
    {
        Bench bench = new(
            "gsm-extended", "cell.timeslots=3", $"cell.extended.flags={flags}", $$"""handsets=[{"snr":{{snr}}},{"snr":12,"extended":false},{"snr":12,"extended":false}]""");
        Assert.IsType<GsmHandset>(bench.Stations.Members[2].Station);
        RunReport report = bench.RunUntil(14);
        Assert.Empty(report.Problems);

        // A GPRS block that arrived one block after a downlink block that was not GPRS was granted by a repeated one.
        var events = bench.TakeEvents(0).Where(block => block.Event is { Channel: (byte)GsmChannel.Pdtch }).ToLookup(block => block.Event.Kind, block => new TdmaFrame(block.Event.Frame).Block.Count);
        long[] gprs = [.. events[EventKind.BlockSent]], repeated = [.. Enumerable.Range(0, (int)(gprs[^1] - gprs[0])).Select(n => gprs[0] + n).Except(gprs)];
        Assert.InRange(repeated.Length, 100, 400);
        Assert.InRange(repeated.Count(block => events[EventKind.BlockReceived].Contains(block + 1)) / (double)repeated.Length, 0.8, 1);
        Assert.All(report.Handsets.Skip(1), handset => Assert.Equal(1, handset.Figures["connections"]));
    }

    [Fact]
    public void SeveralExtendedHandsetsAllGetThrough() =>
        Run("link", "gsm-extended", "--set", """handsets=[{"snr":-12},{"snr":-6},{"snr":-9},{"snr":-9}]""", "--set", "traffic.downlink=30", "--set", "traffic.uplink=30", "--seconds", "30").Expect(0);

    [Fact]
    public void TheHighestClassAllocatesNothingAtEitherEnd()
    {
        foreach (bool warm in new[] { false, true })
        {
            Bench bench = new("gsm-extended", "cell.extended.class=8", "channel.snr=-15");
            long before = GC.GetAllocatedBytesForCurrentThread();
            bench.Runner.RunUntil(9);
            Assert.True(!warm || GC.GetAllocatedBytesForCurrentThread() == before, $"{GC.GetAllocatedBytesForCurrentThread() - before} bytes were allocated");
            Assert.InRange(bench.RunUntil(9).Uplink.BytesDelivered, 8, 100);
        }
    }

    [Fact]
    public void AStoredScenarioRunsAndItsCaptureIsNotMalformed()
    {
        JsonNode report = Run("link", Path.Join(Repository, "tests/SdrStack.Tests/Formats/1/scenario-extended.json"), "--pcap", In("a.pcap"), "--json").Expect(0);
        Assert.Equal(16, (int)report["handsets"][0]["figures"]["uplinkBursts"]);
        Outcome malformed = Finish(Start("tshark", ["-n", "-r", In("a.pcap"), "-Y", "_ws.malformed"]));
        Assert.Equal((0, ""), (malformed.Status, malformed.Output));
    }

    private void Echo(params string[] options)
    {
        Run(["link", "gsm-extended", "--send", RandomFile("sent", 200), "--receive", In("back"), .. options]).Expect(0);
        AssertSameFile(In("sent"), In("back"));
    }
}

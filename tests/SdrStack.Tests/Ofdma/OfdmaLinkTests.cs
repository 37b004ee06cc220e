using System.Text.Json.Nodes;
using SdrStack.Air.Ofdma;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Ofdma;

public class OfdmaLinkTests : Sandbox
{
    public static TheoryData<string, string, int> Modes
    {
        get
        {
            TheoryData<string, string, int> modes = new() { { "none", "fdd", 1 }, { "block", "fdd", 3 } };
            for (int mode = 0; mode < 8; mode++)
                modes.Add(mode < 4 ? "block" : "symbol", (mode & 2) == 0 ? "fdd" : "tdd", 1 + (mode & 1));
            return modes;
        }
    }

    [Theory, MemberData(nameof(Modes))]
    public void AFileComesBackInEveryMode(string hopping, string duplex, int carriers)
    {
        JsonNode report = Run(
            "link", "ofdma", "--snr", "15", "--ppm", "10", "--fading", "etu5", "--set", $"cell.hopping={hopping}", "--set", $"cell.duplex={duplex}", "--set", $"cell.carriers={carriers}",
            "--send", RandomFile("sent", 80_000), "--receive", In("back"), "--json").Expect(0);
        AssertSameFile(In("sent"), In("back"));
        JsonNode figures = report["handsets"][0]["figures"];
        Assert.Equal(1, (int)figures["connections"]);
        Assert.Equal(-19_600, (double)figures["cfoHz"], 30.0);
    }

    /// <summary>Shannon's limit is taken over the elements that carry data, from the time that the handset is connected.</summary>
    [Theory]
    [InlineData(2, 2)]
    [InlineData(9.5, 4)]
    [InlineData(17, 6)]
    public void TheRateFollowsTheCqiAndStaysNearShannonsLimit(double snrDb, int bitsPerSymbol)
    {
        Bench bench = new("ofdma", $"channel.snr={snrDb}");
        RunReport before = bench.RunUntil(0.15), after = bench.RunUntil(0.4);
        IReadOnlyDictionary<string, double> figures = after.Handsets[0].Figures;
        Assert.Equal(snrDb, figures["snrDb"], 0.3);
        Assert.Equal(snrDb + 6, figures["cqi"], 1.1);
        Assert.All(["downlinkFormat", "uplinkFormat"], name => Assert.Equal(bitsPerSymbol, PacketFormat.All[(int)figures[name]].BitsPerSymbol));
        double limit = 0.25 * 4.9152e6 / 4736 * 25 / 26 * 112 * Math.Log2(1 + Decibels.ToPower(snrDb)) / 8;
        Assert.InRange((after.Downlink.BytesDelivered - before.Downlink.BytesDelivered) / (22 * limit), 0.45, 1);
        Assert.InRange((after.Uplink.BytesDelivered - before.Uplink.BytesDelivered) / (25 * limit), 0.45, 1);
    }

    /// <summary>Format 10 carries 2.6 bits in an element, and 5 dB has room for 2.06.</summary>
    [Fact]
    public void HarqCombinesAttemptsThatCannotArriveAlone()
    {
        RunReport alone = new Bench("ofdma", "channel.snr=5", "cell.format=10", "cell.harq=1").RunUntil(0.3), combined = new Bench("ofdma", "channel.snr=5", "cell.format=10").RunUntil(0.3);
        Assert.Equal((0, 0), (alone.Downlink.BytesDelivered, alone.Uplink.BytesDelivered));
        Assert.All([combined.Downlink, combined.Uplink], flow =>
        {
            Assert.InRange(flow.BytesDelivered, 50_000, 120_000);
            Assert.Equal(0.5, (double)flow.Retransmissions / flow.Blocks, 0.07);
        });
    }

    [Fact]
    public void EightHandsetsAtTheirOwnDistancesShareTheSectorFairly()
    {
        string handsets = string.Join(',', Enumerable.Range(0, 8).Select(number => $$"""{ "distanceKm": {{7 * number}}, "ppm": {{(10 * number) - 35}} }"""));
        RunReport report = new Bench("ofdma", $"handsets=[{handsets}]", "cell.hopping=symbol", "expect.downlink.maxShareSpread=0.25", "expect.uplink.maxShareSpread=0.25").RunUntil(0.4);
        Assert.Empty(report.Problems);
        Assert.InRange(report.Uplink.BytesDelivered, 250_000, 500_000);
        Assert.All(report.Handsets, handset => Assert.Equal(2 * 7e3 * handset.Number / 299_792_458 * 4.9152e6, handset.Figures["timingAdvance"], 2.5));
    }

    [Fact]
    public void AHandsetLearnsHowEachCarrierHopsFromTheBroadcast()
    {
        Scenario actual = ScenarioFile.Load("ofdma", "cell.sector=444", "cell.firstSuperframe=4321", """cell.carriers=[{ "hopping": "symbol", "seed": 99 }, { "pilots": "common", "seed": 1048575 }]""");
        Member mast = new RunStations(actual, true, [], null, 1).Members[0], handset = new RunStations(ScenarioFile.Load("ofdma", "cell.carriers=2"), false, [0], null, 2).Members[0];
        SimulatedLink.Connect(actual, [mast.Station, handset.Station]).RunUntil(0.15);
        int[] carriers = [.. Bench.TakeEvents(handset).Where(each => each.Event is { Kind: EventKind.BlockReceived, Channel: 2 }).Select(each => each.Event.Index >> 8)];
        Assert.All([0, 1], carrier => Assert.InRange(carriers.Count(each => each == carrier), 20, 150));
        Assert.Equal(0, handset.Ends[0].Inbox.WrongBytes);
    }

    [Fact]
    public void AStrongerNeighbourIsPassedOverAndCostsThroughputOnlyWhereItIsLoaded()
    {
        RunReport Beside(double load) => new Bench("ofdma", "cell.neighbour.gainDb=3", $"cell.neighbour.load={load}").RunUntil(0.3);
        (RunReport idle, RunReport busy) = (Beside(0), Beside(0.3));
        Assert.True(idle.Passed && busy.Passed);
        Assert.InRange((double)busy.Downlink.BytesDelivered / idle.Downlink.BytesDelivered, 0.2, 0.75);
        Assert.InRange((double)busy.Uplink.BytesDelivered / idle.Uplink.BytesDelivered, 0.2, 0.75);
    }

    [Theory]
    [InlineData(0, 0.05, 1)]
    [InlineData(1, 0.05, 1)]
    [InlineData(0, 0.55, 2)]
    [InlineData(1, 0.25, 2)]
    public void TheStreamsGoOnUndamagedAfterOneEndWasDeaf(int end, double seconds, int connections)
    {
        Bench bench = new("ofdma", "traffic.downlink=150000", "traffic.uplink=150000");
        Assert.InRange(bench.RunUntil(0.13).Downlink.BytesDelivered, 1, 100_000);
        bench.Taps[end].IsDeaf = true;
        bench.RunUntil(0.13 + seconds);
        bench.Taps[end].IsDeaf = false;
        while (!bench.Stations.IsDone && bench.Runner.Seconds < 2)
            bench.RunUntil(bench.Runner.Seconds + 0.02);
        RunReport report = bench.RunUntil(bench.Runner.Seconds);
        Assert.Equal((true, true, connections), (bench.Stations.IsDone, report.Passed, (int)report.Handsets[0].Figures["connections"]));
    }

    [Fact]
    public void AHandsetWithNoCellSaysSoAndStaysSilent()
    {
        Bench bench = new("ofdma", "channel.snr=-30");
        bench.Taps[1].Sent = [];
        Assert.Equal("handset 0 found no cell", Assert.Single(bench.RunUntil(0.15).Problems));
        Assert.Equal(0, bench.Taps[1].Sent.Max(sample => sample.Power));
    }

    [Fact]
    public void TheSamplePathAllocatesNothingFromColdStartToRelease()
    {
        foreach (bool warm in new[] { false, true })
        {
            Bench bench = new(
                "ofdma", "handsets=2", "channel.snr=12", "channel.fading=etu70", "cell.neighbour=true", """cell.carriers=[{}, { "hopping": "symbol" }]""", "traffic.downlink=9000", "traffic.uplink=9000");
            long before = GC.GetAllocatedBytesForCurrentThread();
            bench.Runner.RunUntil(0.3);
            Assert.True(!warm || GC.GetAllocatedBytesForCurrentThread() == before, $"{GC.GetAllocatedBytesForCurrentThread() - before} bytes were allocated");
            Assert.True(bench.Stations.IsDone);
        }
    }
}

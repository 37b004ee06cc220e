using System.Text.Json.Nodes;
using SdrStack.Air.Lte;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Lte;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Lte;

public class LteLinkTests : Sandbox
{
    public static TheoryData<string> Variants =>
    [
        "tddConfig=0", "tddConfig=2", "tddConfig=3", "tddConfig=4", "tddConfig=5", "tddConfig=6", "tddConfig=0 prb=6 specialSubframe=0", "tddConfig=5 prb=6",
        "tddConfig=6 cp=extended ports=4", "duplex=fdd cp=extended ports=2", "duplex=fdd prb=6 feedback=uniform", "tddConfig=3 feedback=multiplexing", "tddConfig=2 feedback=multiplexing dai=off",
        "tddConfig=2 feedback=plain", "tddConfig=2 feedback=counted dai=total", "tddConfig=4 feedback=uniform onMiss=dtx-point", "tddConfig=2 feedback=nonuniform onMiss=dtx",
        "tddConfig=5 feedback=qam16", "tddConfig=2 feedback=qam16-subset", "tddConfig=2 feedback=last", "tddConfig=4 feedback=last dai=off",
    ];

    [Theory]
    [InlineData("lte-fdd", 1815.3)]
    [InlineData("lte-tdd", 2360)]
    public void AMegabyteComesBackFromAColdStart(string scenario, double megahertz)
    {
        JsonNode figures = Echo(scenario, 1_000_000)["handsets"][0]["figures"];
        Assert.Equal(1, (int)figures["connections"]);
        Assert.Equal(-10 * megahertz, (double)figures["cfoHz"], 30.0);
    }

    [Theory, MemberData(nameof(Variants))]
    public void AFileComesBackInEveryConfigurationAndMode(string keys) =>
        Assert.Equal(1, (int)Echo("lte-tdd", 12_000, [.. $"prb=15 dropShare=0.05 {keys}".Split(' ').SelectMany(key => new[] { "--set", $"cell.{key}" })])["handsets"][0]["figures"]["connections"]);

    [Theory]
    [InlineData("lte-fdd", "cell.prb=6")]
    [InlineData("lte-tdd", "cell.prb=15", "cell.feedback=counted")]
    public void SixteenHandsetsAtTheirOwnDistancesShareTheCell(string scenario, params string[] changes)
    {
        string handsets = string.Join(',', Enumerable.Range(0, 16).Select(number => $$"""{ "distanceKm": {{number}}, "ppm": {{(4 * number) - 30}} }"""));
        Bench bench = new(scenario, [$"handsets=[{handsets}]", "channel.snr=20", .. changes]);
        RunReport before = bench.RunUntil(0.8), after = bench.RunUntil(1.3);
        Assert.Empty(after.Problems);
        Assert.All(after.Handsets, handset => Assert.Equal(2e3 * handset.Number / 299_792_458 * 30.72e6 / 16, handset.Figures["timingAdvance"], 1.5));
        foreach (Func<HandsetReport, FlowReport> flow in new Func<HandsetReport, FlowReport>[] { handset => handset.Downlink, handset => handset.Uplink })
        {
            double[] shares = [.. after.Handsets.Zip(before.Handsets, (late, early) => (double)flow(late).BytesDelivered - flow(early).BytesDelivered)];
            Assert.InRange(Math.Pow(shares.Sum(), 2) / (16 * shares.Sum(share => share * share)), 0.9, 1);
        }
    }

    /// <summary>The limits are the size table's last row for each subframe, with three quarters of the blocks in a special one.</summary>
    [Theory]
    [InlineData(25, -1, 10 * 18336, 10 * 18336)]
    [InlineData(100, -1, 10 * 75376, 10 * 75376)]
    [InlineData(25, 0, (2 * 18336) + (2 * 13536), 6 * 18336)]
    [InlineData(25, 1, (4 * 18336) + (2 * 13536), 4 * 18336)]
    [InlineData(15, 5, (8 * 11064) + 8248, 11064)]
    public void ACleanChannelCarriesNineTenthsOfWhatTheTablesAllow(int blocks, int configuration, int downlinkBits, int uplinkBits)
    {
        Bench bench = new(configuration < 0 ? "lte-fdd" : "lte-tdd", $"cell.prb={blocks}", $"cell.tddConfig={Math.Max(0, configuration)}");
        RunReport before = bench.RunUntil(0.32), after = bench.RunUntil(0.64);
        Assert.InRange(8.0 * (after.Downlink.BytesDelivered - before.Downlink.BytesDelivered) / (32 * downlinkBits), 0.9, 1);
        Assert.InRange(8.0 * (after.Uplink.BytesDelivered - before.Uplink.BytesDelivered) / (32 * uplinkBits), 0.9, 1);
    }

    /// <summary>Scheme 16 needs over 7 dB in one transmission.</summary>
    [Fact]
    public void HarqCombinesTransmissionsThatCannotArriveAlone()
    {
        RunReport Run(int transmissions) => new Bench("lte-fdd", "channel.snr=5.5", "cell.prb=15", "cell.mcs=16", "cell.uplinkMcs=17", $"cell.harq={transmissions}").RunUntil(0.4);
        (RunReport alone, RunReport combined) = (Run(1), Run(4));
        Assert.Equal((0, 0), (alone.Downlink.BytesDelivered, alone.Uplink.BytesDelivered));
        Assert.All([combined.Downlink, combined.Uplink], flow =>
        {
            Assert.InRange(flow.BytesDelivered, 40_000, 90_000);
            Assert.Equal(0.5, (double)flow.Retransmissions / flow.Blocks, 0.07);
        });
    }

    /// <summary>Of four runs of three, one is a full window's tail, which counted QPSK shows by missing it.</summary>
    [Theory]
    [InlineData("uniform", 3, 0)]
    [InlineData("counted", 0, 3)]
    [InlineData("plain", 0, 3)]
    public void ThreeMissesAtTheEndOfAWindowAreCaughtOrLeftToArq(string mode, int caught, int unseen)
    {
        IReadOnlyDictionary<string, double> Drop(string feedback, int first)
        {
            Bench bench = new("lte-tdd", "cell.prb=15", "cell.tddConfig=2", $"cell.feedback={feedback}", $"cell.drop=[{first},{first + 1},{first + 2}]", "traffic.downlink=60000", "traffic.uplink=0");
            RunReport report = bench.RunUntil(0.4);
            Assert.Equal((true, 60_000), (report.Passed, report.Downlink.BytesDelivered));
            return report.Handsets[0].Figures;
        }

        IReadOnlyDictionary<string, double> figures = Drop(mode, Enumerable.Range(20, 4).Single(first => Drop("counted", first)["missedUnseen"] > 0));
        Assert.Equal((caught, unseen), (figures["missedCaught"], figures["missedUnseen"]));
        Assert.InRange(figures[caught > 0 ? "missedCaughtDelayMs" : "missedUnseenDelayMs"], caught > 0 ? 8 : 16, caught > 0 ? 16 : 60);
    }

    /// <summary>The link is up for about 500 subframes. The two directions take turns at 0 dB, and at 3 dB both have a short DCI in each.</summary>
    [Theory]
    [InlineData(0, 180, 400)]
    [InlineData(3, 400, 550)]
    public void BothDirectionsShareAPdcchThatHoldsOneLongDci(int snr, int least, int most)
    {
        RunReport report = new Bench("lte-fdd", "cell.prb=6", $"channel.snr={snr}").RunUntil(0.6);
        Assert.All([report.Downlink, report.Uplink], flow => Assert.InRange(flow.Blocks, least, most));
    }

    /// <summary>With no uplink data, every subframe for a CQI report has an answer to send too. Blocks that hold only ARQ's reports count as any other.</summary>
    [Theory]
    [InlineData("lte-fdd")]
    [InlineData("lte-tdd")]
    public void TheRateAdaptsAsWellWhenAnswersPutReportsOff(string scenario)
    {
        RunReport Run(string mode) => new Bench(scenario, "cell.prb=15", "channel.snr=15", "channel.fading=eva5", "traffic.uplink=0", $"cell.feedback={mode}").RunUntil(0.8);
        (RunReport standard, RunReport counted) = (Run("standard"), Run("counted"));
        Assert.InRange(counted.Downlink.ThroughputBps / standard.Downlink.ThroughputBps, 0.85, 1.15);
        Assert.InRange((double)counted.Uplink.BlockErrors / counted.Uplink.Blocks, 0, 0.35);
    }

    [Fact]
    public void EachSpoiltBlockIsSentOnceMore() =>
        Assert.Equal(3, new Bench("lte-fdd", "cell.prb=6", "cell.spoil=[5,20,21]").RunUntil(0.25).Downlink.Retransmissions);

    [Fact]
    public void AHandsetLearnsTheCellFromTheAirAndKeepsOutOfOtherNetworks()
    {
        LinkStatus Meet(params string[] cell)
        {
            Scenario actual = ScenarioFile.Load("lte-tdd", ["cell.prb=75", .. cell]);
            Member mast = new RunStations(actual, true, [], null, 1).Members[0], handset = new RunStations(ScenarioFile.Load("lte-tdd", "cell.prb=100"), false, [0], null, 2).Members[0];
            Bench.Tap tap = new(handset.Station) { Sent = [] };
            SimulatedLink.Connect(actual, [mast.Station, tap]).RunUntil(0.17);
            Assert.Equal(handset.Status(0).Problem is null, tap.Sent.Any(sample => sample != default));
            return handset.Status(0);
        }

        Assert.Null(Meet("cell.pci=301", "cell.tddConfig=3", "cell.specialSubframe=1", "cell.cp=extended", "cell.ports=2", "cell.firstFrame=1016").Problem);
        Assert.Equal("found only a cell of network 262-01, not of 001-01", Meet("cell.network=262-01").Problem);
    }

    [Fact, Trait("Report", "openairinterface5g 22")]
    public void AHandsetFindsTheCellFromAHundredStartsInReadsOfAnyLength()
    {
        Run("generate", "lte-fdd", "--output", In("a"), "--seconds", "0.22", "--set", "cell.prb=6").Expect(0);
        (Iq[] samples, Prng random) = (Samples.Read(In("a")), new(17));
        LteSim sim = new(0, "001-01", new(0, false, false), 1815.3e6, 1720.3e6, null, MaskSet.Standard);
        Assert.All(Enumerable.Range(0, 100), _ =>
        {
            CellSelection selection = new(sim, 0);
            Assert.Equal(1, samples[random.Next(150_000)..].Chunk(100 + random.Next(1800)).Select(read => selection.Append(read)).FirstOrDefault(found => found is not null)?.Cell.Pci);
        });
    }

    [Theory]
    [InlineData(0, 0.05, 1)]
    [InlineData(1, 0.05, 1)]
    [InlineData(0, 1.6, 2)]
    [InlineData(1, 0.5, 2)]
    public void TheStreamsGoOnUndamagedAfterOneEndWasDeaf(int end, double seconds, int connections)
    {
        Bench bench = new("lte-tdd", "cell.prb=6", "traffic.downlink=60000", "traffic.uplink=60000");
        Assert.InRange(bench.RunUntil(0.2).Downlink.BytesDelivered, 1, 40_000);
        bench.Taps[end].IsDeaf = true;
        bench.RunUntil(0.2 + seconds);
        bench.Taps[end].IsDeaf = false;
        while (!bench.Stations.IsDone && bench.Runner.Seconds < 6)
            bench.RunUntil(bench.Runner.Seconds + 0.02);
        RunReport report = bench.RunUntil(bench.Runner.Seconds);
        Assert.Equal((true, true, connections), (bench.Stations.IsDone, report.Passed, (int)report.Handsets[0].Figures["connections"]));
    }

    [Theory]
    [InlineData("lte-fdd", "standard")]
    [InlineData("lte-tdd", "multiplexing")]
    public void TheSamplePathAllocatesNothingOnceTheCellIsKnown(string scenario, string mode)
    {
        foreach (bool warm in new[] { false, true })
        {
            Bench bench = new(scenario, "handsets=3", "cell.prb=15", "channel.snr=12", "channel.fading=etu70", $"cell.feedback={mode}", "cell.dropShare=0.1", "cell.firstFrame=1000");
            while (bench.Stations.Members.Skip(1).Any(member => member.Status(member.Ends.Keys.Single()).Figures.Count == 0))
                bench.RunUntil(bench.Runner.Seconds + 0.002);
            long before = GC.GetAllocatedBytesForCurrentThread();
            bench.Runner.RunUntil(0.45);
            Assert.True(!warm || GC.GetAllocatedBytesForCurrentThread() == before, $"{GC.GetAllocatedBytesForCurrentThread() - before} bytes were allocated");
            Assert.True(bench.RunUntil(0.45).Passed);
        }
    }

    private JsonNode Echo(string scenario, int length, params string[] options)
    {
        JsonNode report = Run(["link", scenario, "--snr", "15", "--ppm", "10", "--fading", "eva5", "--send", RandomFile("sent", length), "--receive", In("back"), "--json", .. options]).Expect(0);
        AssertSameFile(In("sent"), In("back"));
        return report;
    }
}

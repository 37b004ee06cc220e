using System.Diagnostics;
using System.Runtime.InteropServices;
using SdrStack.Air.Gsm;
using SdrStack.Air.Hopping;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Stations;
using SdrStack.Stations.Gsm;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Hopping;

public class GsmHoppingTests : VirtualBench
{
    // Three carriers and the broadcast one, which need only half of the built-in scenario's rate.
    private const string Narrow = "cell.hopping={ \"arfcns\": [15, 19, 20] }";

    [Theory]
    [InlineData("permutation")]
    [InlineData("standard")]
    public void AFileComesBackThoughOneCarrierIsJammed(string sequence)
    {
        var report = Run("link", "gsm-hopping", "--set", $"cell.hopping.sequence={sequence}", "--ppm", "-40", "--send", RandomFile("a", 3000), "--receive", In("b"), "--json").Expect(0);
        AssertSameFile(In("a"), In("b"));

        // At this SNR only the jammer keeps the link from CS-4.
        Assert.All(["downlinkCs", "uplinkCs"], scheme => Assert.InRange((int)report["handsets"][0]["figures"][scheme], 1, 3));
    }

    [Theory]
    [InlineData(21, "both", 1)]
    [InlineData(21, "uplink", 1)]
    [InlineData(19, "both", 0)]
    public void AParkedLinkFailsOnTheJammedCarrierAndOnlyThere(int arfcn, string direction, int status)
    {
        var report = Run("link", "gsm-hopping", "--set", $"cell.hopping.parked={arfcn}", "--set", $"cell.hopping.jammer.direction={direction}", "--seconds", "2.5", "--send", RandomFile("a", 500), "--json").Expect(status);
        Assert.Equal(status == 0 ? 500 : 0, (int)report["downlink"]["bytesDelivered"]);
    }

    [Fact]
    public void EachBurstsEnergyIsWhereThePermutationSays()
    {
        const int FirstFrame = (1326 * 408) - 150, Slot = 4 * GsmTiming.SlotSamples;
        int[] arfcns = [11, 13, 15, 19, 21, 23];
        Bench bench = new("gsm-hopping", $"cell.firstFrame={FirstFrame}", "cell.hopping.maio=4", "cell.hopping.jammer=null");
        Array.ForEach(bench.Taps, tap => tap.Sent = []);
        bench.RunUntil(1.9);
        for (int member = 0; member <= 1; member++)
        {
            StationEvent[] blocks = [.. bench.TakeEvents(member).Select(block => block.Event).Where(block => block is { Kind: EventKind.BlockSent, Channel: (byte)GsmChannel.Pdtch })];
            Assert.InRange(blocks.Length, 40, 400);
            foreach ((StationEvent block, int burst) in blocks[^40..^8].SelectMany(_ => Enumerable.Range(0, 4), (block, burst) => (block, burst)))
            {
                int frame = block.Frame + burst, start = (int)(block.Time - bench.Taps[member].Lead) + (burst * TdmaFrame.Timeslots * Slot);
                int expected = arfcns[PermutationTests.Permutation(HopPermutation.Seed(7, frame / 1326, frame % 1326, 0), arfcns.Length)[4]];

                // The base station also keeps its broadcast carrier on.
                Assert.Equal(member == 0 ? [Math.Min(17, expected), Math.Max(17, expected)] : [expected], Occupied(CollectionsMarshal.AsSpan(bench.Taps[member].Sent).Slice(start + 200, 2048)));
            }
        }
    }

    [Theory]
    [InlineData("cell.hopping={ \"arfcns\": [14, 20], \"sequence\": \"standard\", \"hsn\": 9 }", "")]
    [InlineData("cell.hopping=null", "ARFCN 19, which is outside its stream")]
    public void AHandsetLearnsThePatternFromTheAirOrSaysWhyItCannot(string atHandset, string problem)
    {
        // Both streams are the same, but the cell starts just after its System Information 1, and hops in another way.
        Scenario cell = ScenarioFile.Load("gsm-hopping", "cell.hopping={ \"arfcns\": [15, 17, 19], \"hsn\": 50, \"maio\": 1, \"rate\": \"13M/4\" }", "cell.firstFrame=60");
        Scenario own = ScenarioFile.Load("gsm-hopping", problem == "" ? [atHandset, "cell.hopping.rate=13M/4"] : [atHandset]);
        RunStations mast = new(cell, true, [], null, 1), handset = new(own, false, [0], null, 1);
        ISampleProcessor station = handset.Members[0].Station;
        SimulatedLink.Connect(cell, [mast.Members[0].Station, problem == "" ? station : new Stations.Running.Multiplexer([new(station)], own.Cell.SampleRate, 13e6 / 4, own.Cell.SearchBandwidth)]).RunUntil(2.4);
        RunReport report = handset.Report(2.4, 0, new(0, 0));
        if (problem == "")
            Assert.Equal((true, 0), (report.Passed, report.Downlink.BlockErrors));
        else
            Assert.Contains(problem, Assert.Single(report.Problems));
    }

    [Fact]
    public void TheWidestSetWorksAtItsEdgesWithAPoorOscillator()
    {
        RunReport report = new Bench("gsm-hopping", "cell.arfcn=1000", "cell.hopping={ \"arfcns\": [1001, 87] }", "channel.ppm=50", "channel.snr=13", "cell.cs=4").RunUntil(1.4);
        Assert.Equal((true, 0, 0), (report.Passed, report.Downlink.BlockErrors, report.Uplink.BlockErrors));
    }

    [Fact]
    public void TheSamplePathAllocatesNothingFromColdStartToRelease()
    {
        foreach (bool warm in new[] { false, true })
        {
            Bench bench = new("gsm-hopping", Narrow, "cell.hopping.jammer={ \"arfcn\": 15 }", "handsets=2", "traffic.downlink=200", "traffic.uplink=200");
            long before = GC.GetAllocatedBytesForCurrentThread();
            bench.Runner.RunUntil(3);
            Assert.True(!warm || GC.GetAllocatedBytesForCurrentThread() == before, $"{GC.GetAllocatedBytesForCurrentThread() - before} bytes were allocated");
            Assert.True(bench.Stations.IsDone);
        }
    }

    [Fact]
    public void FilesCrossBetweenTwoProcesses()
    {
        string[] a = ["base", "--send", RandomFile("down", 1500), "--receive", In("up-got"), .. Radio("b", "lime,end=a,ppm=4")];
        string[] b = ["handset", "--send", RandomFile("up", 1501), "--receive", In("down-got"), .. Radio("h", "usrp,end=b,ppm=-6")];
        Process[] ends = [.. new[] { a, b }.Select(args => Spawn([.. args, "gsm-hopping", "--seconds", "30"]))];
        Assert.All([.. ends.Select(Finish)], outcome => outcome.Expect(0));
        AssertSameFile(In("down"), In("down-got"));
        AssertSameFile(In("up"), In("up-got"));
    }

    [Fact]
    public void BothDirectionsHopSideBySideOnOneRadioOfAnotherRate()
    {
        var report = Run(["link", "gsm-hopping", "--set", Narrow, "--seconds", "1.6", .. Radio("r", "n210")]).Expect(0);
        Assert.Equal((0, 0), ((int)report["downlink"]["blockErrors"], (int)report["uplink"]["blockErrors"]));
    }

    [Fact]
    public void ASetWiderThanTheRadiosStreamIsRefused()
    {
        Run(["base", "gsm-hopping", .. Radio("r", "usrp", "\"masterClockHz\": \"5M\""), "--set", "cell.hopping.arfcns=21,60"]).Refused(2, "5 MS/s", "8.8 MHz wide");
        Assert.DoesNotContain("activate tx", Log("r"));
    }

    [Theory]
    [InlineData("cell.hopping.rate=2M", "2.4 MHz apart", "limit in a stream of 2 MS/s is 1 MHz")]
    [InlineData("cell.hopping.arfcns=975,70", "23.8 MHz apart", "limit is 22.2 MHz")]
    [InlineData("cell.hopping.arfcns=21", "cell.hopping.arfcns", "2 to 55")]
    [InlineData("cell.hopping.arfcns=21,21", "cell.hopping.arfcns", "21 twice")]
    [InlineData("cell.hopping.arfcns=21,600", "600", "not in gsm900")]
    [InlineData("cell.hopping.maio=6", "cell.hopping.maio", "0 to 5")]
    [InlineData("cell.hopping.hsn=64", "cell.hopping.hsn", "0 to 63")]
    [InlineData("cell.hopping.parked=12", "cell.hopping.parked", "11, 13, 15, 17, 19, 21, 23")]
    [InlineData("cell.hopping.jammer.arfcn=40", "cell.hopping.jammer.arfcn", "one of the cell's carriers")]
    public void ABadSetIsRefusedWithItsLimit(string change, string subject, string limit) => Run("link", "gsm-hopping", "--set", change).Refused(2, subject, limit);

    [Fact]
    public void AVersion1ScenarioOpensWholeAndRuns()
    {
        string path = Path.Join(Repository, "tests/SdrStack.Tests/Formats/1/scenario-hopping.json");
        Assert.EndsWith("over ARFCNs 2 1021 0 by the standard sequence (HSN 33, MAIO 2)", ScenarioFile.Load(path, "cell.hopping.parked=null").Cell.Summary);
        Assert.Equal(200, (int)Run("link", path, "--json").Expect(0)["uplink"]["bytesDelivered"]);
    }

    // The channels that hold a tenth of the energy or more, in a stream of 13M/3 around ARFCN 17.
    private static int[] Occupied(ReadOnlySpan<Iq> samples)
    {
        var spectrum = new Iq[samples.Length];
        new Fft(samples.Length).Forward(samples, spectrum);
        return [.. spectrum.Index().GroupBy(bin => 17 + (int)Math.Round(Math.IEEERemainder((double)bin.Index / spectrum.Length, 1) * 13e6 / 3 / 200e3))
            .Where(channel => channel.Sum(bin => bin.Item.Power) > 0.1 * Signal.Energy(spectrum)).Select(channel => channel.Key).Order()];
    }
}

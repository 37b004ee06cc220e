using System.Runtime.InteropServices;
using SdrStack.Air.Gsm;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Lab.Traffic;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Stations;
using SdrStack.Stations.Gsm;
using SdrStack.Stations.Running;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Gsm;

public class LinkTests : Sandbox
{
    [Theory]
    [InlineData(20_000, "14", "20", "tu50")]
    [InlineData(5000, "9", "-50", "tu3")]
    [InlineData(2000, "1", "50", "none")]
    [InlineData(1, "20", "0", "etu300")]
    [InlineData(0, "20", "0", "none")]
    public void AFileComesBackUnchanged(int length, string snr, string ppm, string fading)
    {
        var report = Run("link", "gsm", "--send", RandomFile("sent", length), "--receive", In("back"), "--snr", snr, "--ppm", ppm, "--fading", fading, "--json").Expect(0);
        AssertSameFile(In("sent"), In("back"));
        Assert.Equal((length, length), ((int)report["downlink"]["bytesDelivered"], (int)report["uplink"]["bytesDelivered"]));
    }

    [Theory]
    [InlineData("[3]")]
    [InlineData("[1,2,3,4]")]
    public void SevenHandsetsSendOnlyWhenGrantedAndShareEqually(string timeslots)
    {
        Bench bench = new("gsm", "handsets=7", $"cell.timeslots={timeslots}");
        Array.ForEach(bench.Taps[1..], tap => tap.Sent = []);
        bench.RunUntil(3);
        var sent = bench.TakeEvents(0).Where(block => block.Event is { Kind: EventKind.BlockSent, Channel: (byte)GsmChannel.Pdtch }).ToList();
        Dictionary<(long, int), int> grants = sent.ToDictionary(block => (new TdmaFrame(block.Event.Frame).Block.Count + 1, block.Event.Index), block => block.Octets[0] & 7);
        HashSet<(int, int)> usfsInUse = [];
        for (int member = 1; member <= 7; member++)
        {
            // Each handset keeps to one USF on each timeslot, which is nobody else's.
            StationEvent[] own = [.. bench.TakeEvents(member).Select(block => block.Event).Where(block => block.Kind == EventKind.BlockSent)];
            StationEvent[] blocks = [.. own.Where(block => block.Channel == (byte)GsmChannel.Pdtch)];
            Assert.InRange(blocks.Length, 10, 200);
            foreach (var onTimeslot in blocks.GroupBy(block => block.Index))
            {
                int usf = Assert.Single(onTimeslot.Select(block => grants[(new TdmaFrame(block.Frame).Block.Count, block.Index)]).Distinct());
                Assert.True(usf < 7 && usfsInUse.Add((onTimeslot.Key, usf)));
            }

            // And outside those blocks and its access bursts, its samples are all zero.
            Span<Iq> samples = CollectionsMarshal.AsSpan(bench.Taps[member].Sent);
            foreach (long start in own.SelectMany(block => Enumerable.Range(0, block.Index == 0 ? 1 : 4), (block, burst) => block.Time + (burst * GsmTiming.FrameSamples)))
            {
                int from = (int)Math.Min(start - bench.Taps[member].Lead - 2, samples.Length);
                samples.Slice(from, Math.Min(GsmTiming.SlotSamples + 4, samples.Length - from)).Clear();
            }

            Assert.True(Signal.IsSilent(samples));
            bench.Taps[member].Sent = null;
        }

        RunReport report = bench.RunUntil(12);
        Assert.Empty(report.Problems);
        Assert.All(new Func<HandsetReport, double>[] { handset => handset.Uplink.BytesDelivered, handset => handset.Downlink.BytesDelivered },
            bytes => Assert.InRange(report.Handsets.Max(bytes) / report.Handsets.Min(bytes), 1, 1.05));
    }

    [Fact]
    public void HandsetsThatCollideOnEveryChoiceAreToldApart()
    {
        // Both draw the same first access burst, in the same frame, and so take the same assignment.
        Scenario scenario = ScenarioFile.Load("gsm", "handsets=[{\"snr\":30},{\"snr\":18}]", "traffic.downlink=1500", "traffic.uplink=1500");
        RunStations stations = new(scenario, true, [0, 1], null, 1);
        for (int member = 1; member <= 2; member++)
        {
            Member handset = stations.Members[member];
            stations.Members[member] = new(scenario.Cell.CreateHandset(member - 1, handset.Ends[member - 1].Endpoint, handset.Events, new(9)), scenario.Cell.SampleRate, handset.Events, false, handset.Ends);
        }

        SimulatedLink.Connect(scenario, [.. stations.Members.Select(member => member.Station)]).RunUntil(4);
        var firstBlocks = stations.Members.Skip(1).Select(member => Bench.TakeEvents(member).Select(block => block.Event).First(block => block is { Kind: EventKind.BlockSent, Index: > 0 }));
        Assert.Single(firstBlocks.Select(block => (block.Frame, block.Index)).Distinct());
        Assert.Empty(stations.Report(4, 0, new(0, 0)).Problems);
    }

    [Fact]
    public void SixteenHandsetsGetThrough() =>
        Assert.Empty(SimulatedLink.Run(ScenarioFile.Load("gsm", "handsets=16", "cell.timeslots=5,6,7", "traffic.downlink=200", "traffic.uplink=200", "seconds=20"), new()).Problems);

    // One symbol of advance is 553.5 m.
    [Theory]
    [InlineData(0, 0)]
    [InlineData(11.07, 20)]
    [InlineData(34.87, 63)]
    public void TimingAdvanceFollowsTheDistance(double km, int symbols)
    {
        RunReport report = new Bench("gsm", $"channel.distanceKm={km}").RunUntil(1.5);
        Assert.Equal(symbols, report.Handsets[0].Figures["timingAdvance"]);
        Assert.Equal((true, 0), (report.Passed, report.Uplink.BlockErrors));
    }

    [Theory]
    [InlineData("0.5", "none")]
    [InlineData("5", "none")]
    [InlineData("12", "none")]
    [InlineData("11", "tu50")]
    public void AdaptationComesCloseToTheBestFixedScheme(string snr, string fading)
    {
        double Carried(string scheme) => new Bench("gsm", $"channel.snr={snr}", $"channel.fading={fading}", $"cell.cs={scheme}").RunUntil(5) is var report
            ? report.Downlink.BytesDelivered + report.Uplink.BytesDelivered : 0;
        Assert.InRange(Carried("auto") / "1234".Max(scheme => Carried($"{scheme}")), 0.85, 1.2);
    }

    [Fact]
    public void AFlawedFrontEndAndADriftingClockAreTolerated()
    {
        RunReport report = new Bench("gsm", "channel.dcDb=10", "channel.iqGainDb=1", "channel.iqPhaseDegrees=5", "channel.clipDb=12", "channel.driftPpmPerSecond=0.05").RunUntil(4);
        Assert.Empty(report.Problems);
        Assert.InRange(report.Uplink.ThroughputBps, 45e3, 80e3);
    }

    [Theory]
    [InlineData(0, 0.3)]
    [InlineData(0, 3)]
    [InlineData(1, 0.3)]
    [InlineData(1, 3)]
    public void TheLinkResumesAfterAnOutageWithNothingLost(int member, double seconds)
    {
        Bench bench = new("gsm");
        bench.RunUntil(1.5);
        bench.Taps[member].IsDeaf = true;
        RunReport before = bench.RunUntil(1.5 + seconds);
        bench.Taps[member].IsDeaf = false;
        RunReport after = bench.RunUntil(3.5 + seconds);
        Assert.Empty(after.Problems);
        Assert.InRange(Math.Min(after.Downlink.BytesDelivered - before.Downlink.BytesDelivered, after.Uplink.BytesDelivered - before.Uplink.BytesDelivered), 2000, 30_000);
    }

    [Fact]
    public void AnIdleHandsetIsReleasedAndPagedAgain()
    {
        Scenario scenario = ScenarioFile.Load("gsm");
        (ByteQueue down, ByteQueue arrived) = (new(), new());
        IStation mast = scenario.Cell.CreateBase([new LinkEnd(0, true, 0, 0, down).Endpoint], new(), new(1));
        IStation handset = scenario.Cell.CreateHandset(0, new LinkEnd(0, false, 0, 0, new ByteQueue(), arrived).Endpoint, new(), new(2));
        VirtualRunner runner = SimulatedLink.Connect(scenario, [mast, handset]);
        foreach (int round in new[] { 1, 2 })
        {
            down.Write(0, new byte[100], false);
            runner.RunUntil(4 * round);
            Assert.Equal((100 * round, round), (arrived.Available, handset.Status(0).Figures["connections"]));
        }
    }

    [Fact]
    public void AHandsetNeverTransmitsToAnotherNetwork()
    {
        Scenario foreign = ScenarioFile.Load("gsm", "cell.network=999-70"), home = ScenarioFile.Load("gsm");
        RunStations mast = new(foreign, true, [], null, 1), handset = new(home, false, [0], null, 1);
        Bench.Tap tap = new(handset.Members[0].Station) { Sent = [] };
        SimulatedLink.Connect(home, [mast.Members[0].Station, tap]).RunUntil(2);
        Assert.True(Signal.IsSilent([.. tap.Sent]));
        Assert.Contains("999-70", Assert.Single(handset.Report(2, 0, new(0, 0)).Problems));
    }

    [Fact]
    public void ARunIsRepeatableFromItsSeed()
    {
        byte[] Capture(string seed)
        {
            Run("link", "gsm", "--seconds", "1.5", "--snr", "8", "--fading", "tu50", "--seed", seed, "--pcap", In("a.pcap")).Expect(0);
            return File.ReadAllBytes(In("a.pcap"));
        }

        Assert.Equal(Capture("3"), Capture("3"));
        Assert.NotEqual(Capture("3"), Capture("4"));
    }

    [Fact]
    public void TheSamplePathAllocatesNothingFromColdStartToRelease()
    {
        foreach (bool warm in new[] { false, true })
        {
            Bench bench = new("gsm", "handsets=3", "channel.snr=10", "channel.fading=tu50", "traffic.downlink=2000", "traffic.uplink=2000");
            long before = GC.GetAllocatedBytesForCurrentThread();
            bench.Runner.RunUntil(5);
            Assert.True(!warm || GC.GetAllocatedBytesForCurrentThread() == before, $"{GC.GetAllocatedBytesForCurrentThread() - before} bytes were allocated");
            Assert.True(bench.Stations.IsDone);
        }
    }

    [Fact]
    public void BothEndsShareOneStreamAtAnotherRateWithoutAllocating()
    {
        RunStations stations = new(ScenarioFile.Load("gsm"), true, [0], null, 1);
        Multiplexer both = new([new(stations.Members[0].Station, -500e3, 300e3), new(stations.Members[1].Station, 300e3, -500e3)], GsmTiming.SampleRate, 2.5e6, 490e3);
        Timeline loop = new(both.Lead + 1000, 0);
        Iq[] received = new Iq[1000], sent = new Iq[1000];
        long allocated = 0;
        for (int step = 0; step < 5000; step++)
        {
            allocated = step == 3000 ? GC.GetAllocatedBytesForCurrentThread() : allocated;
            loop.Take(received);
            both.Step(received, sent);
            loop.Add(loop.Time - sent.Length + both.Lead, sent);
        }

        Assert.Equal(allocated, GC.GetAllocatedBytesForCurrentThread());
        RunReport report = stations.Report(2, 0, new(0, 0));
        Assert.Equal((true, 0, 0), (report.Passed, report.Uplink.BlockErrors, report.Handsets[0].Figures["timingAdvance"]));
    }
}

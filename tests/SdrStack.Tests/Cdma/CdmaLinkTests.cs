using SdrStack.Air.Cdma;
using SdrStack.Lab.Cdma;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.PhyRx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Stations;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Cdma;

public class CdmaLinkTests : VirtualBench
{
    [Theory]
    [InlineData(100_000, "ratio.method=coherent")]
    [InlineData(20_000, "ratio.placement=preamble")]
    [InlineData(20_000, "ratio.placement=field")]
    [InlineData(20_000, "ratio.placement=subpacket")]
    [InlineData(10_000, "ratio.method=noncoherent")]
    [InlineData(10_000, "ratio.method=assumed")]
    [InlineData(10_000, "preamble=first")]
    [InlineData(10_000, "receiver=rake")]
    [InlineData(0, "subpackets=1")]
    public void AFileComesBackUnchangedFromAColdStart(int length, string setting)
    {
        Run("link", "cdma", "--snr", "10", "--ppm", "10", "--fading", "epa5", "--set", $"cell.{setting}", "--send", RandomFile("sent", length), "--receive", In("back")).Expect(0);
        AssertSameFile(In("sent"), In("back"));
    }

    [Theory]
    [InlineData("preamble")]
    [InlineData("field")]
    [InlineData("subpacket")]
    public void EachPlacementTellsTheOtherEndItsRatioInBothDirections(string placement)
    {
        IReadOnlyDictionary<string, double> figures = new Bench("cdma", $"cell.ratio.placement={placement}").RunUntil(0.25).Handsets[0].Figures;
        Assert.All(["downlink", "uplink"], way =>
        {
            Assert.Equal(0, figures[$"{way}RatioFallbacks"]);
            Assert.Equal(figures[$"{way}RatioDb"], figures[$"{way}LearnedRatioDb"], 0.05);
        });
    }

    [Theory]
    [InlineData(0, 0, 0, 881.52)]
    [InlineData(511, -50, 100, 881.52)]
    [InlineData(200, 33, 12.2, 1960)]
    public void AHandsetLearnsTheOffsetTheTimeTheFrequencyAndItsDistance(int offset, double ppm, double km, double megahertz)
    {
        Bench bench = new("cdma", $"cell.pnOffset={offset}", $"cell.frequency={megahertz}M", $"channel.ppm={ppm}", $"channel.distanceKm={km}", "channel.snr=3");
        RunReport report = bench.RunUntil(0.6);
        IReadOnlyDictionary<string, double> figures = report.Handsets[0].Figures;
        Assert.Equal((true, offset), (report.Passed, figures["pnOffset"]));
        Assert.Equal(-ppm * megahertz, figures["cfoHz"], 25.0);
        Assert.Equal(2 * km / 299_792.458 * 1.2288e6, figures["timingAdvance"], 1.1);
        Assert.Equal(3, figures["snrDb"], 0.5);

        // Both ends call each slot by the same number.
        Dictionary<int, byte[]> sent = bench.TakeEvents(0).Where(block => block.Event.Kind == EventKind.BlockSent).ToDictionary(block => block.Event.Frame, block => block.Octets[6..]);
        Assert.All(bench.TakeEvents(1).Where(block => block.Event.Kind == EventKind.BlockReceived), block => Assert.Equal(sent[block.Event.Frame], block.Octets[6..]));
    }

    [Theory]
    [InlineData("every")]
    [InlineData("first")]
    public void FourHandsetsNearAndFarAreToldApartAndShareTheSlots(string preamble)
    {
        // Each one's test traffic is its own, so a packet that went to another would arrive damaged.
        Bench bench = new("cdma", $"cell.preamble={preamble}", """handsets=[{"snr":35},{"snr":3,"distanceKm":30},{"snr":12,"ppm":-8},{"snr":7,"distanceKm":0}]""");
        RunReport report = bench.RunUntil(0.7);
        Assert.Empty(report.Problems);
        Assert.All(report.Handsets.SelectMany(handset => new[] { handset.Downlink, handset.Uplink }), flow => Assert.InRange(flow.Blocks, 80, 160));
        Assert.All(report.Handsets, handset => Assert.InRange(handset.Uplink.BlockErrors, 0, 0.35 * handset.Uplink.Blocks));
    }

    [Fact]
    public void TheEqualiserCarriesSixteenQamThroughMultipathAndTheRakeUsesItsFingers()
    {
        IReadOnlyDictionary<string, double> Figures(string receiver) => new Bench("cdma", "channel.fading=etu5", "channel.snr=25", $"cell.receiver={receiver}").RunUntil(0.5).Handsets[0].Figures;
        (IReadOnlyDictionary<string, double> equaliser, IReadOnlyDictionary<string, double> rake) = (Figures("equaliser"), Figures("rake"));
        Assert.All(["downlink", "uplink"], way =>
        {
            Assert.InRange(equaliser[$"{way}PacketBits"], 3096, 3864);
            Assert.InRange(rake[$"{way}PacketBits"], 792, 2328);
            Assert.InRange(rake[$"{way}Fingers"], 2, 6);
        });
    }

    [Fact]
    public void TheRakeGathersFourEqualPaths()
    {
        // One finger would have the pilot against three other paths: 1 / (3 · 10.5). Four have four times that. Spare ones may sit on the pulses' skirts.
        Bench bench = new("cdma", "cell.ratio.db=9");
        bench.Taps[0].Sent = [];
        bench.RunUntil(0.25);
        (Iq[] sent, Iq[] heard, Listener listener) = ([.. bench.Taps[0].Sent], new Iq[bench.Taps[0].Sent.Count], new());
        foreach ((int delay, int turn) in new[] { (0, 0), (12, 1), (28, 3), (48, 2) })
            Signal.Add([.. sent[..^delay].Select(sample => sample.Turned(turn))], heard.AsSpan(delay));
        new ForwardReceiver(CdmaPlan.DefaultHz, Combining.Rake, listener).Process(heard);
        Assert.All(listener.Slots[^40..], slot => Assert.InRange(slot.Fingers, 4, 6));
        Assert.Equal(Decibels.FromPower(4 / (3 * 10.5)), Decibels.FromPower(listener.Slots[^40..].Average(slot => slot.Sinr)), 1.5);
    }

    [Theory]
    [InlineData("every")]
    [InlineData("first")]
    public void SubpacketsAddUpWhereOneIsNotEnough(string preamble)
    {
        // A traffic symbol then has 2.4 dB, and so room for 1.45 bits: two subpackets cannot hold the packet, and three can.
        RunReport report = new Bench("cdma", "channel.snr=3", "cell.packetBits=3864", $"cell.preamble={preamble}").RunUntil(0.5);
        Assert.Empty(report.Problems);
        Assert.All(["downlink", "uplink"], way => Assert.InRange(report.Handsets[0].Figures[$"{way}Subpackets"], 2.8, 3.1));
    }

    [Theory]
    [InlineData(0, 0.7)]
    [InlineData(1, 0.05)]
    [InlineData(1, 0.4)]
    public void TheLinkResumesAfterAnOutageWithNothingLost(int member, double seconds)
    {
        Bench bench = new("cdma");
        bench.RunUntil(0.2);
        bench.Taps[member].IsDeaf = true;
        RunReport before = bench.RunUntil(0.2 + seconds);
        bench.Taps[member].IsDeaf = false;
        RunReport after = bench.RunUntil(0.75 + seconds);
        Assert.Empty(after.Problems);
        Assert.InRange(Math.Min(after.Downlink.BytesDelivered - before.Downlink.BytesDelivered, after.Uplink.BytesDelivered - before.Uplink.BytesDelivered), 20_000, 300_000);
    }

    [Fact]
    public void AFlawedFrontEndAndADriftingClockAreTolerated() => Assert.InRange(
        new Bench("cdma", "channel.dcDb=10", "channel.iqGainDb=1", "channel.iqPhaseDegrees=5", "channel.clipDb=14", "channel.driftPpmPerSecond=0.5").RunUntil(0.4).Uplink.ThroughputBps, 1.5e6, 3e6);

    [Fact]
    public void AHandsetThatHearsOnlyNoiseSendsNothing()
    {
        Bench bench = new("cdma", "channel.snr=-40");
        bench.Taps[1].Sent = [];
        Assert.Equal("handset 0 found no cell", Assert.Single(bench.RunUntil(0.3).Problems));
        Assert.True(Signal.IsSilent([.. bench.Taps[1].Sent]));
    }

    [Fact]
    public void TheSamplePathAllocatesNothingFromColdStartToTheEnd()
    {
        foreach (bool warm in new[] { false, true })
        {
            Bench bench = new("cdma", "handsets=2", "channel.snr=10", "channel.fading=epa5", "cell.ratio.placement=field", "traffic.downlink=8000", "traffic.uplink=8000");
            long before = GC.GetAllocatedBytesForCurrentThread();
            bench.Runner.RunUntil(0.7);
            Assert.True(!warm || GC.GetAllocatedBytesForCurrentThread() == before, $"{GC.GetAllocatedBytesForCurrentThread() - before} bytes were allocated");
            Assert.True(bench.Stations.IsDone);
        }
    }

    [Theory]
    [InlineData("lime", "usrp")]
    [InlineData("n210,drop_every=0.1,drop=5000,seed=3", "mini")]
    public void FilesCrossBetweenTwoProcesses(string atBase, string atHandset)
    {
        (string[] a, string[] b) = (Radio("b", $"{atBase},end=a,ppm=4"), Radio("h", $"{atHandset},end=b,ppm=-6"));
        var mast = Spawn(["base", "cdma", "--seconds", "20", "--set", "cell.pnOffset=77", "--set", "cell.ratio.placement=subpacket", "--send", RandomFile("down", 30_000), "--receive", In("up-got"), .. a]);
        var handset = Spawn(["handset", "cdma", "--seconds", "20", "--send", RandomFile("up", 30_001), "--receive", In("down-got"), .. b]);
        (Outcome first, Outcome second) = (Finish(mast), Finish(handset));
        first.Expect(0);
        Assert.Equal(77, (int)second.Expect(0)["handsets"][0]["figures"]["pnOffset"]);
        AssertSameFile(In("down"), In("down-got"));
        AssertSameFile(In("up"), In("up-got"));
    }

    [Fact]
    public void BothEndsShareALoopedRadioAndItsCaptureOpens()
    {
        Run(["link", "cdma", "--send", RandomFile("sent", 5000), "--receive", In("back"), "--pcap", In("c.pcap"), .. Radio("r", "usrp")]).Expect(0);
        AssertSameFile(In("sent"), In("back"));
        Outcome shown = Finish(Start("tshark", ["-n", "-r", In("c.pcap"), "-T", "fields", "-e", "data.data"]));
        Assert.Equal(["0100", "0180"], shown.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line[..4]).Distinct().Order());
    }

    [Fact]
    public void AGeneratedWaveformHoldsTheCellButDecodeRefusesIt()
    {
        Run("generate", "cdma", "--output", In("a.sigmf-meta"), "--format", "ci16", "--seconds", "0.2", "--snr", "5", "--ppm", "-10").Expect(0);
        ForwardReceiver receiver = new(CdmaPlan.DefaultHz, Combining.Equaliser, new Listener());
        receiver.Process(Samples.Read(In("a.sigmf-meta")));
        Assert.Equal((12, LinkProfile.Default), (receiver.Cell?.PnOffset, receiver.Cell?.Profile));
        Assert.Equal(8815, receiver.FrequencyHz, 25.0);
        Run("decode", In("a.sigmf-meta"), "--air", "cdma").Refused(2, "cdma recordings cannot be decoded", "--pcap");
    }

    [Theory]
    [InlineData("ratio.db=10", "cell.ratio.db (10)", "-6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9 (dB), or auto")]
    [InlineData("ratio.db=2.5", "not in the table", "-6, -5")]
    [InlineData("ratio.assumedDb=auto", "cell.ratio.assumedDb", "8, 9 (dB)")]
    [InlineData("packetBits=1000", "cell.packetBits (1000)", "408, 792, 1560, 2328, 3096, 3864, auto")]
    [InlineData("ratio.placement=end", "cell.ratio.placement", "preamble, field, subpacket")]
    [InlineData("ratio.method=guess", "cell.ratio.method", "coherent, signalled, noncoherent, assumed")]
    [InlineData("pnOffset=512", "cell.pnOffset", "0 to 511")]
    [InlineData("subpackets=1 packetBits=3864 modulation=qpsk", "does not fit in 1 subpacket of qpsk", "more subpackets")]
    public void ABadSettingIsRefusedWithTheValidValues(string settings, string cause, string valid) =>
        Run(["link", "cdma", .. settings.Split(' ').SelectMany(setting => new[] { "--set", $"cell.{setting}" })]).Refused(2, cause, valid);

    [Fact]
    public void AVersion1ScenarioOpensWholeAndRuns()
    {
        string path = Path.Join(Repository, "tests/SdrStack.Tests/Formats/1/scenario-cdma.json");
        Assert.Equal(
            new CdmaPlan(511, new(RatioMethod.Signalled, RatioPlacement.Field, -2, false, 3), new(1931.25e6, 1851.25e6, Combining.Rake, new(PacketSize.All[2], TrafficModulation.Psk8, 4))),
            ScenarioFile.Load(path).Cell);
        var figures = Run("link", path, "--json").Expect(0)["handsets"][0]["figures"];
        Assert.Equal((1560, 4, 4), ((int)figures["uplinkPacketBits"], (int)figures["uplinkRatioDb"], (int)figures["uplinkLearnedRatioDb"]));
    }

    private sealed class Listener : IForwardListener
    {
        public List<(int Fingers, float Sinr)> Slots { get; } = [];

        public void OnCellChanged() => Slots.Clear();

        public void OnSlot(long slot, SlotDemodulator symbols) => Slots.Add((symbols?.FingerCount ?? 0, symbols?.PilotSinr ?? 0));
    }
}

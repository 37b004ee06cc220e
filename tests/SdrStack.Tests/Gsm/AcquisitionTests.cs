using SdrStack.Air.Gsm;
using SdrStack.Lab.Gsm;
using SdrStack.PhyRx.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Gsm;

public class AcquisitionTests
{
    /// <summary>Reads are of odd lengths, so sync bursts straddle them.</summary>
    [Fact, Trait("Report", "openairinterface5g 22")]
    public void AHundredColdStartsAllFindTheCellWithinTwoSyncBursts()
    {
        for (ulong seed = 0; seed < 100; seed++)
        {
            Prng random = new(seed);
            RandomCarrier carrier = new(CodingScheme.Cs1, random);
            Iq[] samples = Transmit(carrier, 25);
            (int start, double offsetHz) = (random.Next(GsmTiming.FrameSamples), 100e3 * ((2 * random.NextDouble()) - 1));
            Mixer.Mix(samples, samples, 0, offsetHz / GsmTiming.SampleRate);
            new NoiseSource(random).Add(samples, GmskModulator.NoisePower(8));
            DownlinkReceiver receiver = new(new Counter());
            foreach (Iq[] read in samples[start..].Chunk(97 + random.Next(2000)))
                receiver.Process(read);
            Assert.Equal(carrier.Bsic, receiver.Cell);
            TdmaFrame frame = receiver.Clock.FrameAt((20.5 * GsmTiming.FrameSamples) - start);
            Assert.Equal(carrier.FirstFrame.After(20).Number, frame.Number);
            Assert.Equal((20 * GsmTiming.FrameSamples) - start, receiver.Clock.StartOf(frame), 2.0);
            Assert.Equal(offsetHz, receiver.Clock.FrequencyHz, 90.0);
        }
    }

    [Theory]
    [InlineData("pcs1900", 810, 50)]
    [InlineData("pcs1900", 810, -50)]
    [InlineData("gsm850", 128, 50)]
    public void FiftyPpmIsAcquiredAndTrackedToATenthOfAPpm(string band, int arfcn, int ppm)
    {
        Bench bench = new("gsm", $"cell.band={band}", $"cell.arfcn={arfcn}", $"channel.ppm={ppm}", "channel.snr=6");
        var report = bench.RunUntil(2);
        Assert.Empty(report.Problems);
        Assert.Equal(-ppm, 1e6 * report.Handsets[0].Figures["cfoHz"] / bench.Scenario.Cell.DownlinkHz, 0.1);
    }

    [Fact]
    public void NoiseAndATonePassForNoCell()
    {
        Counter counter = new();
        DownlinkReceiver receiver = new(counter);
        Iq[] samples = Samples.Noise(5_000_000, 1);
        Signal.Add(Samples.Tone(2_000_000, GsmTiming.FcchOffsetHz / GsmTiming.SampleRate), samples.AsSpan(1_000_000, 2_000_000));
        receiver.Process(samples);
        Assert.Equal(0, counter.Changes);
    }

    [Fact]
    public void AJumpInTimeIsCaught()
    {
        Counter counter = new();
        DownlinkReceiver receiver = new(counter);
        Iq[] samples = Transmit(new(CodingScheme.Cs1, new(1)), 200);
        receiver.Process(samples.AsSpan(0, 300_000));
        receiver.Process(samples.AsSpan(312_345, 200_000));
        int blocks = counter.Blocks;
        receiver.Process(samples.AsSpan(512_345));
        Assert.Equal(2, counter.Changes);
        Assert.InRange(counter.Blocks - blocks, 18, 20);
    }

    internal static Iq[] Transmit(RandomCarrier carrier, int frames)
    {
        var samples = new Iq[frames * GsmTiming.FrameSamples];
        for (int start = 0; start < samples.Length; start += GsmTiming.SlotSamples)
            carrier.NextSlot(samples.AsSpan(start, GsmTiming.SlotSamples));
        return samples;
    }

    private sealed class Counter : IDownlinkListener
    {
        public int Changes { get; private set; }

        public int Blocks { get; private set; }

        public int Timeslots => 0;

        public void OnCellChanged() => Changes++;

        public void OnBeaconBlock(TdmaFrame first, ReadOnlySpan<byte> octets, BlockCollector signal) => Blocks++;
    }
}

using SdrStack.Air.Gsm;
using SdrStack.Lab.Sweeps;
using SdrStack.PhyRx.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;
using SdrStack.Stations.Gsm;

namespace SdrStack.Lab.Gsm;

/// <summary>
/// Block errors in white noise, for the handset's whole receiver. In each trial it starts cold at the trial's own SNR,
/// with a random oscillator error, start time and cell, and has half a second to find the cell. Every packet block of
/// the half second after that counts, whether or not it did.
/// </summary>
internal static class GsmSensitivity
{
    private const int BlocksToFind = 25, BlocksCounted = 25;
    private const double LargestPpm = 20, CarrierHz = 938.4e6;

    // Where each scheme's curve starts, in dB.
    private static readonly double[] Starts = [-1.5, 0.5, 1.5, 6];

    public static Experiment Experiment { get; } = new("gsm-sensitivity", "GPRS block errors in white noise, from a cold start", "Es/N0 (dB)", "Block error rate", sweep =>
    {
        Curve[] curves = [.. Enum.GetValues<CodingScheme>().Select(scheme => Measure(sweep, scheme))];
        return (curves, curves.Select((curve, index) => ($"cs{index + 1}SnrDb", curve.Crossing(0.1))));
    });

    public static Curve Measure(Sweep sweep, CodingScheme scheme) => sweep.Measure(
        $"CS-{(int)scheme + 1}", Sweep.Steps(Starts[(int)scheme], 0.5, sweep.Quick ? 7 : 9), sweep.Quick ? new(150, 8) : new(1000, 200), (snrDb, random) => Trial(scheme, snrDb, random));

    private static Tally Trial(CodingScheme scheme, double snrDb, Prng random)
    {
        RandomCarrier carrier = new(scheme, random);
        Medium medium = new(GsmTiming.SampleRate, WideStream.CarrierWidth, GsmTiming.SlotSamples, random.Next());
        Terminal mast = medium.Add(default, new(), 0);
        Terminal handset = medium.Add(new(LargestPpm * ((2 * random.NextDouble()) - 1), 0, random.NextDouble() / 200), new(GmskModulator.NoisePower(snrDb)), 0);
        medium.Connect(mast, handset, new(CarrierHz));

        Judge judge = new(carrier, carrier.FirstFrame.Block.After(BlocksToFind));
        DownlinkReceiver receiver = new(judge);
        DcBlocker dc = new(GsmTiming.SampleRate / 4);
        var slot = new Iq[GsmTiming.SlotSamples];
        while (handset.TrueSeconds < (BlocksToFind + BlocksCounted + 2.0) / RadioBlock.PerSecond)
        {
            while (mast.Sent[0].End < (handset.TrueSeconds * GsmTiming.SampleRate) + (2 * slot.Length))
            {
                carrier.NextSlot(slot);
                mast.Transmit(slot);
            }

            handset.Receive(slot);
            dc.Process(slot, slot);
            receiver.Process(slot);
        }

        const int Blocks = BlocksCounted * (TdmaFrame.Timeslots - 1);
        return new(Blocks, Blocks - judge.Right);
    }

    private sealed class Judge(RandomCarrier carrier, RadioBlock first) : IDownlinkListener
    {
        public int Right { get; private set; }

        public int Timeslots => 0xFE;

        public void OnPacketBlock(RadioBlock block, int timeslot, PacketDecodeResult result, ReadOnlySpan<byte> octets, BlockCollector signal)
        {
            const long Blocks = TdmaFrame.Hyperframe / 13 * 3;
            if ((((block.Count - first.Count) % Blocks) + Blocks) % Blocks < BlocksCounted && octets.SequenceEqual(carrier.Payload(block.FirstFrame, timeslot)))
                Right++;
        }
    }
}

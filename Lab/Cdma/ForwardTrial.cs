using SdrStack.Air.Cdma;
using SdrStack.PhyRx.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;

namespace SdrStack.Lab.Cdma;

/// <summary>A subpacket as it was sent, and its slot as a handset's receiver gave it.</summary>
/// <param name="Slot">Its number.</param>
/// <param name="Sent">What it carried.</param>
/// <param name="DataBits">Its coded bits.</param>
/// <param name="Symbols">Null if its pilot was not heard.</param>
internal sealed record HeardSlot(long Slot, Subpacket Sent, byte[] DataBits, SlotDemodulator? Symbols);

/// <summary>
/// The product's transmitter and receiver with white noise between them, and no MAC. The receiver starts cold, at
/// an unknown time, and with an oscillator error of up to 2 ppm.
/// </summary>
internal sealed class ForwardTrial : IForwardListener
{
    private const int PnOffset = 12, SettlingSlots = 12, LongestStartSlots = 4000;

    private readonly ForwardReceiver _receiver;
    private readonly Queue<HeardSlot> _inFlight = [];
    private readonly Action<HeardSlot> _heard;
    private int _settled;

    private ForwardTrial(Action<HeardSlot> heard) => (_receiver, _heard) = (new(CdmaPlan.DefaultHz, Combining.Equaliser, this), heard);

    /// <summary>The Ec/N0 at full power at which a traffic symbol at some ratio has an Es/N0.</summary>
    public static double ChipSnrDb(double symbolSnrDb, int ratioDb) =>
        symbolSnrDb - Decibels.FromPower(CdmaTiming.PeriodChips * WalshChannels.SymbolEnergy(RatioTable.Ratio(ratioDb)) / WalshChannels.FullPower);

    /// <summary>A packet of random octets, as its first subpacket.</summary>
    public static Subpacket RandomPacket(Rate rate, int sequence, int ratioDb, Prng random)
    {
        byte[] payload = new byte[rate.Size.PayloadOctets];
        random.Fill(payload);
        return new(new(0, rate, 0, sequence % Preamble.Sequences), ratioDb, payload);
    }

    /// <param name="profile">The cell's.</param>
    /// <param name="snrDb">Ec/N0 at full power.</param>
    /// <param name="slots">How many subpackets to send, once the receiver has the cell.</param>
    /// <param name="random">Fixes the noise, the start and the oscillator.</param>
    /// <param name="next">Gives each subpacket, by its count from 0.</param>
    /// <param name="heard">Is given each slot that the receiver hands on; none, if it never finds the cell.</param>
    public static void Run(LinkProfile profile, double snrDb, int slots, Prng random, Func<int, Subpacket> next, Action<HeardSlot> heard)
    {
        (ForwardTrial trial, SlotBuilder builder, NoiseSource noise) = (new(heard), new(), new(new(random.Next())));
        (Timeline air, Iq[] samples) = (new(3 * ChipShaper.LongestOutput, 0), new Iq[CdmaTiming.SlotSamples]);
        double error = 4e-6 * (random.NextDouble() - 0.5), start = ChipShaper.Reach + (CdmaTiming.SlotSamples * random.NextDouble());
        ChipClock clock = new(start, CdmaTiming.SamplesPerChip * (1 + error));
        double frequency = -error * CdmaPlan.DefaultHz / CdmaTiming.SampleRate;
        long slot = 64 + random.Next(1 << 20);
        for (int sent = 0, waited = 0; waited < LongestStartSlots && (sent < slots || trial._inFlight.Count > 0); slot++, clock = clock.After(CdmaTiming.SlotChips))
        {
            Subpacket? subpacket = trial._settled >= SettlingSlots && sent < slots ? next(sent++) : null;
            builder.SendForward(slot, PnOffset, profile, new(new(ControlKind.Traffic), Boosted: false, subpacket), clock, air);
            if (subpacket is not null)
                trial._inFlight.Enqueue(new(slot, subpacket.Value, builder.DataBits.ToArray(), null));
            waited += subpacket is null ? 1 : 0;
            air.Take(samples);
            Mixer.Mix(samples, samples, frequency * (air.Time - samples.Length), frequency);
            noise.Add(samples, ChipShaper.NoisePower(snrDb));
            trial._receiver.Process(samples);
        }
    }

    void IForwardListener.OnCellChanged()
    {
    }

    void IForwardListener.OnSlot(long slot, SlotDemodulator? symbols)
    {
        _settled++;
        while (_inFlight.TryPeek(out HeardSlot? first) && first.Slot <= slot)
            _heard(_inFlight.Dequeue() with { Symbols = first.Slot == slot ? symbols : null });
    }
}

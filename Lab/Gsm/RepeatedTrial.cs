using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.PhyRx.Gsm.Extended;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;

namespace SdrStack.Lab.Gsm;

/// <summary>
/// One downlink block, repeated by the base station's transmitter and decoded by the handset's receiver. That knows the
/// timeslot to within a symbol, and nothing of the phase, the frequency offset or the channel.
/// </summary>
/// <param name="Bursts">How many are sent.</param>
internal sealed record RepeatedTrial(int Bursts)
{
    // A receiver holds megabytes, so each thread keeps its own two.
    private static readonly ThreadLocal<RepeatedReceiver> Leaving = new(() => new(leaveUsfOut: true)), Summing = new(() => new(leaveUsfOut: false));

    /// <summary>Repeats an ordinary CS-1 block instead.</summary>
    public bool Gprs { get; init; }

    public int Timeslots { get; init; } = 1;

    /// <summary>Whether a random USF overwrites bits of each repetition.</summary>
    public bool HasUsf { get; init; } = true;

    public bool LeavesUsfOut { get; init; } = true;

    public FadingProfile? Fading { get; init; }

    /// <returns>Whether the right octets came out, and the offset that the receiver found.</returns>
    public (bool Right, double OffsetHz) Run(double snrDb, double offsetHz, Prng random)
    {
        RepeatedReceiver receiver = (LeavesUsfOut ? Leaving : Summing).Value!;
        (int tsc, int delay, double phase, TdmaFrame frame) = (random.Next(8), random.Next(9) - 4, random.NextDouble(), new(13L * random.Next(4)));
        (NoiseSource noise, Prng usfs, Fader? fader) = (new(new(random.Next())), new(random.Next()), Fading is null ? null : new(Fading, GsmTiming.SampleRate, random));
        byte[] sent = new byte[Gprs ? BlockFormat.Of(CodingScheme.Cs1).Octets : ExtendedFormat.Downlink.Octets], received = new byte[sent.Length];
        byte[][] mapped = [.. Enumerable.Range(0, Timeslots).Select(_ => new byte[BlockFormat.MappedBits])];
        int before = fader is null ? 0 : fader.Length - 1 - Fader.Lookahead;
        Iq[] clean = new Iq[receiver.Store.Length + (fader?.Length ?? 1) - 1], heard = new Iq[receiver.Store.Length];
        random.Fill(sent);
        receiver.Use(tsc);
        for (int copies = 0; copies < Bursts; frame = frame.After(1))
        {
            for (int timeslot = 0; frame.PacketBurst is int burst && timeslot < Timeslots; timeslot++, copies++)
            {
                if (burst == 0 && Gprs)
                    BlockEncoder.Encode(CodingScheme.Cs1, sent, mapped[timeslot]);
                else if (burst == 0)
                    ExtendedEncoder.EncodeDownlink(sent, CodingScheme.Cs4, HasUsf ? usfs.Next(8) : null, mapped[timeslot]);
                long time = (frame.Count * GsmTiming.FrameSamples) + (timeslot * GsmTiming.SlotSamples);
                BurstTransmitter.Normal(tsc, mapped[timeslot], burst, clean.AsSpan(before + receiver.Store.Start + delay, GsmTiming.SlotSamples));
                fader?.Apply(time, clean, heard);
                Mixer.Mix(fader is null ? clean : heard, heard, phase + (time * offsetHz / GsmTiming.SampleRate), offsetHz / GsmTiming.SampleRate);
                noise.Add(heard, GmskModulator.NoisePower(snrDb));
                receiver.Store.Add(heard, time, 0, frame, burst);
            }
        }

        RepeatedResult result = Gprs ? receiver.DecodeGprs(Bursts, 0, received) : receiver.DecodeDownlink(Bursts, 0, CodingScheme.Cs4, received);
        return (result.Passed && received.AsSpan().SequenceEqual(sent), result.OffsetHz);
    }
}

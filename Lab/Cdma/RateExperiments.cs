using SdrStack.Air.Cdma;
using SdrStack.Lab.Sweeps;
using SdrStack.PhyRx.Cdma;
using SdrStack.Radio;

namespace SdrStack.Lab.Cdma;

/// <summary>Bit and packet errors of the whole chain in white noise, at the highest ratio.</summary>
internal static class RateExperiments
{
    private const int RatioDb = RatioTable.HighestDb, Slots = 100;
    private const string XLabel = "Es/N0 of a traffic symbol (dB)";

    private static readonly (TrafficModulation Modulation, string Name, string Figure, double FirstDb)[] Modulations =
        [(TrafficModulation.Qpsk, "QPSK", "lossQpskDb", 3), (TrafficModulation.Psk8, "8-PSK", "loss8PskDb", 8), (TrafficModulation.Qam16, "16-QAM", "loss16QamDb", 10)];

    public static Experiment Uncoded { get; } = new("cdma-uncoded", "Bit errors before decoding, against theory", XLabel, "Bit error rate", sweep =>
    {
        Curve[] curves = [.. Modulations.Select((each, index) => sweep.Measure(each.Name, Sweep.Steps(each.FirstDb, 2, 5), new(int.MaxValue, sweep.Quick ? 4 : 16),
            (snrDb, random) => BitErrors(each.Modulation, snrDb, random)) with { Style = (0, index) })];
        Curve[] theory = [.. Modulations.Select((each, index) => new Curve($"{each.Name} in theory", [.. curves[index].Points.Select(point =>
            point with { Errors = (long)Math.Round(point.Trials * Theory(each.Modulation, point.X)) })]) { Style = (1, index) })];
        return ([.. curves, .. theory], Modulations.Select((each, index) => (each.Figure, curves[index].Crossing(1e-3) - theory[index].Crossing(1e-3))));
    });

    public static Experiment Rates { get; } = new("cdma-rates", "Each packet size in one subpacket", XLabel, "Packet error rate", sweep =>
    {
        (int Modulation, double FirstDb)[] usual = [(0, -5), (0, -2), (0, 2), (1, 5.5), (2, 7.5), (2, 10)];
        Curve[] curves = [.. PacketSize.All.Zip(usual, (size, each) => sweep.Measure($"{size.Bits} bits, {Modulations[each.Modulation].Name}", Sweep.Steps(each.FirstDb, 0.5, 5), new(200, sweep.Quick ? 4 : 32),
            (snrDb, random) => PacketErrors(new(size, Modulations[each.Modulation].Modulation, size.Index == 0 ? 2 : 1), snrDb, random)))];
        return (curves, PacketSize.All.Select(size => ($"snr{size.Bits}Db", curves[size.Index].Crossing(0.1))));
    });

    /// <summary>Counts the wrong signs among the soft bits, with the ratio learned by the coherent estimate.</summary>
    public static Tally BitErrors(TrafficModulation modulation, double snrDb, Prng random)
    {
        (SubpacketReader reader, long bits, double errors) = (new(), 0, 0);
        Send(new(PacketSize.All[^1], modulation, 1), snrDb, random, slot =>
        {
            if (slot.Symbols is not SlotDemodulator symbols || reader.ReadPreamble(LinkProfile.Default, symbols.Traffic) is not Preamble header)
                return;
            SubpacketLayout layout = new(LinkProfile.Default, header, symbols.Periods);
            ReadOnlySpan<short> soft = reader.Demap(layout, symbols.Traffic, reader.ReadRatio(layout, symbols.Traffic, symbols.Noise).Ratio, symbols.Noise);
            for (int k = 0; k < Math.Min(soft.Length, slot.DataBits.Length); k++, bits++)
                errors += soft[k] == 0 ? 0.5 : soft[k] < 0 != (slot.DataBits[k] == 1) ? 1 : 0;
        });
        return new(bits, (long)errors);
    }

    public static Tally PacketErrors(Rate rate, double snrDb, Prng random)
    {
        (PacketReceiver receiver, int decoded) = (new(), 0);
        Send(rate, snrDb, random, slot =>
        {
            receiver.Reset();
            decoded += slot.Symbols is not null && receiver.Receive(slot.Slot, 0, LinkProfile.Default, slot.Symbols).Payload.Span.SequenceEqual(slot.Sent.Payload.Span) ? 1 : 0;
        });
        return new(Slots, Slots - decoded);
    }

    /// <summary>The bit error rate of a Gray constellation in white noise. For 8-PSK it leaves out errors beyond the next point but one.</summary>
    public static double Theory(TrafficModulation modulation, double snrDb)
    {
        double root = Decibels.ToAmplitude(snrDb), unit = root / Math.Sqrt(5);
        return modulation switch
        {
            TrafficModulation.Qpsk => Tail(root),
            TrafficModulation.Psk8 => 2 * (Tail(Math.Sqrt(2) * root * Math.Sin(Math.PI / 8)) + Tail(Math.Sqrt(2) * root * Math.Sin(3 * Math.PI / 8))) / 3,
            _ => ((3 * Tail(unit)) + (2 * Tail(3 * unit)) - Tail(5 * unit)) / 4,
        };
    }

    // The Gaussian tail Q(x), from Craig's integral.
    private static double Tail(double x) => Enumerable.Range(0, 200).Average(n => Math.Exp(-x * x / (2 * Math.Pow(Math.Sin(Math.PI * (n + 0.5) / 400), 2)))) / 2;

    private static void Send(Rate rate, double snrDb, Prng random, Action<HeardSlot> heard) =>
        ForwardTrial.Run(LinkProfile.Default, ForwardTrial.ChipSnrDb(snrDb, RatioDb), Slots, random, count => ForwardTrial.RandomPacket(rate, count, RatioDb, random), heard);
}

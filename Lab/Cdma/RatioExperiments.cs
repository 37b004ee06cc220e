using System.Collections.Concurrent;
using SdrStack.Air.Cdma;
using SdrStack.Lab.Sweeps;
using SdrStack.PhyRx.Cdma;
using SdrStack.Radio;

namespace SdrStack.Lab.Cdma;

/// <summary>How well the traffic-to-pilot ratio is learned, and what an error in it costs.</summary>
internal static class RatioExperiments
{
    private const int CentreDb = 3, SwingDb = 6, Slots = 20 * CdmaTiming.Interlaces;
    private const double ErrorRate = 0.1, GrossErrorDb = 1;

    private static readonly string[] Estimators = ["coherent", "non-coherent, noise removed", "non-coherent"];

    private static readonly (string Name, string Figure, RatioMethod Method, RatioPlacement Placement)[] Receivers =
    [
        ("true ratio (reference)", "", RatioMethod.Coherent, default),
        ("coherent estimate", "lossCoherentDb", RatioMethod.Coherent, default),
        ("signalled in the preamble", "lossSignalledPreambleDb", RatioMethod.Signalled, RatioPlacement.Preamble),
        ("signalled in a field", "lossSignalledFieldDb", RatioMethod.Signalled, RatioPlacement.Field),
        ("signalled in the subpacket", "lossSignalledSubpacketDb", RatioMethod.Signalled, RatioPlacement.Subpacket),
        ("non-coherent estimate", "lossNonCoherentDb", RatioMethod.NonCoherent, default),
        ($"assumed to be {CentreDb} dB", "lossAssumedDb", RatioMethod.Assumed, default),
    ];

    public static Experiment Estimate { get; } = new(
        "cdma-ratio-estimate", $"The ratio from one {Preamble.Symbols}-symbol preamble, in white noise", "Es/N0 of a preamble symbol (dB)", "RMS error of the ratio (dB)", sweep =>
    {
        // Every estimator sees the same slots, so each call's errors are worked out once.
        ConcurrentDictionary<(double X, ulong Seed), double[][]> errors = [];
        Curve[] curves = [.. Estimators.Select((name, index) =>
        {
            Curve curve = sweep.Measure(name, Sweep.Steps(-4, 2, 8), new(int.MaxValue, sweep.Quick ? 12 : 60), (snrDb, random) =>
            {
                double[] own = errors.GetOrAdd((snrDb, random.Next()), _ => EstimateErrors(snrDb, DrawRatio(random), random))[index];
                return new(own.Length, own.Count(error => Math.Abs(error) > GrossErrorDb)) { Sums = [own.Sum(error => error * error)] };
            });
            return curve with { Points = [.. curve.Points.Select(point => point with { Value = Math.Sqrt(point.Sum(0) / point.Trials) })] };
        })];
        double? AtZero(int curve) => curves[curve].Points.Single(point => point.X == 0).Value;
        return (curves, [("rmsErrorCoherentDb", AtZero(0)), ("rmsErrorNonCoherentDb", AtZero(1)), ("rmsErrorNonCoherentBiasedDb", AtZero(2))]);
    })
    { Limit = 0.8 };

    public static Experiment Decoding { get; } = new(
        "cdma-ratio-decoding", $"3864 bits in two 16-QAM subpackets, each at its own ratio within ±{SwingDb} dB", "Ec/N0 at full power (dB)", "Packet error rate", sweep =>
    {
        Curve[] curves = [.. Receivers.Select((receiver, index) => sweep.Measure(
            receiver.Name, receiver.Method == RatioMethod.Assumed ? Sweep.Steps(13, 2, 8) : Sweep.Steps(13, 1, sweep.Quick ? 4 : 6), new(int.MaxValue, sweep.Quick ? 8 : 64),
            (snrDb, random) => Packets(new(receiver.Method, receiver.Placement, CentreDb, true, 2), snrDb, index == 0, random)))];
        Dictionary<string, double?> losses = Receivers.Zip(curves).Skip(1).ToDictionary(each => each.First.Figure, each => each.Second.Crossing(ErrorRate) - curves[0].Crossing(ErrorRate));
        double?[] signalled = [.. Receivers.Where(receiver => receiver.Method == RatioMethod.Signalled).Select(receiver => losses[receiver.Figure])];
        return (curves, [
            ("lossSignalledDb", signalled.Contains(null) ? null : signalled.Max()), .. losses.Select(loss => (loss.Key, loss.Value)),
            ("errorFloorAssumed", curves[^1].Points.Min(point => point.Rate))]);
    });

    /// <summary>Each estimator's errors in decibels. A subpacket whose preamble fails is discarded, as in a link.</summary>
    public static double[][] EstimateErrors(double snrDb, int ratioDb, Prng random)
    {
        SubpacketReader reader = new();
        List<double>[] errors = [[], [], []];
        ForwardTrial.Run(LinkProfile.Default, ForwardTrial.ChipSnrDb(snrDb, ratioDb), Slots, random, count => ForwardTrial.RandomPacket(new(PacketSize.All[0], TrafficModulation.Qpsk, 1), count, ratioDb, random), slot =>
        {
            if (slot.Symbols is not SlotDemodulator symbols || reader.ReadPreamble(LinkProfile.Default, symbols.Traffic) is not Preamble header)
                return;
            foreach ((List<double> list, (RatioMethod method, float noise)) in errors.Zip([(RatioMethod.Coherent, symbols.Noise), (RatioMethod.NonCoherent, symbols.Noise), (RatioMethod.NonCoherent, 0f)]))
                list.Add(Decibels.FromPower(reader.ReadRatio(new(LinkProfile.Default with { Method = method }, header, symbols.Periods), symbols.Traffic, noise).Ratio) - ratioDb);
        });
        return [.. errors.Select(list => list.ToArray())];
    }

    /// <summary>Each interlace carries a packet's first subpacket, and one round later its second.</summary>
    public static Tally Packets(LinkProfile profile, double snrDb, bool knowsRatio, Prng random)
    {
        (PacketReceiver receiver, Subpacket[] packets, int decoded) = (new(), new Subpacket[CdmaTiming.Interlaces], 0);
        Subpacket Next(int count)
        {
            (int round, int interlace) = Math.DivRem(count, CdmaTiming.Interlaces);
            return round % 2 == 0
                ? packets[interlace] = ForwardTrial.RandomPacket(new(PacketSize.All[^1], TrafficModulation.Qam16, 1), round / 2, DrawRatio(random), random)
                : packets[interlace] with { Header = packets[interlace].Header with { Subpacket = 1 }, RatioDb = DrawRatio(random) };
        }

        ForwardTrial.Run(profile, snrDb, Slots, random, Next, slot => decoded += slot.Symbols is not null
            && receiver.Receive(slot.Slot, 0, profile, slot.Symbols, knowsRatio ? RatioTable.Ratio(slot.Sent.RatioDb) : null).Payload.Span.SequenceEqual(slot.Sent.Payload.Span) ? 1 : 0);
        return new(Slots / 2, (Slots / 2) - decoded);
    }

    private static int DrawRatio(Prng random) => CentreDb - SwingDb + random.Next((2 * SwingDb) + 1);
}

using SdrStack.Air.Lte;
using SdrStack.Lab.Sweeps;
using SdrStack.Mac.Lte.Feedback;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>What counting the assignments is worth, and how safely the PUCCH carries the answers.</summary>
internal static class FeedbackExperiments
{
    private const int WindowsInATrial = 250;

    // In configuration 4, subframe 3 answers four whole subframes. This one has no request or report beside it.
    private const long Answered = 23;

    private static readonly LteCell Four = new(1, true, false) { Tdd = new(4, 4) };

    // TS 36.104 table 8.3.2.1-1: the SNR for 1% missed ACKs in format 1a, at 1.4 and at 10 MHz.
    private static readonly (string Fading, double Narrow, double Wide)[] Format1a = [("epa5", -2.5, -5.4), ("eva5", -4.5, -5.0), ("eva70", -4.9, -5.1), ("etu300", -5.0, -5.0)];

    public static Experiment Bundling { get; } = new("lte-ack-bundling", "Windows of four that lose a block unseen, with the DAI", "Share of assignments missed", "Share of windows", sweep =>
    {
        Curve[] curves = [.. new[] { FeedbackMode.Plain, FeedbackMode.Counted, FeedbackMode.Uniform }.Select(mode => sweep.Measure(
            LtePlan.Name(mode), sweep.Quick ? [0.1, 0.2, 0.3] : [0.05, 0.1, 0.15, 0.2, 0.3],
            mode == FeedbackMode.Uniform ? new(50, sweep.Quick ? 4 : 64) : sweep.Quick ? new(200, 160) : new(1000, 800), (missed, random) => SilentLosses(mode, missed, random)))];
        double At(Curve curve) => curve.Points.First(point => point.X == 0.1).Rate;
        return (curves, [("silentLossPlain", At(curves[0])), ("silentLossCounted", At(curves[1])), ("silentLossUniform", At(curves[2]))]);
    });

    public static Experiment Constellation { get; } = new("lte-ack-constellation", "Five answers on one PUCCH symbol, in white noise", "SNR (dB)", "Share of answers", sweep =>
    {
        (Curve Lost, Curve NakToAck) Measure(FeedbackMode mode, double fromDb) => (
            sweep.Measure($"{LtePlan.Name(mode)}: ACK lost", Sweep.Steps(fromDb, 1, 6), new(300, sweep.Quick ? 32 : 320), (snrDb, random) => Answers(mode, true, snrDb, random)),
            sweep.Measure($"{LtePlan.Name(mode)}: NAK to ACK", Sweep.Steps(fromDb, 1, 6), new(300, sweep.Quick ? 96 : 960), (snrDb, random) => Answers(mode, false, snrDb, random)));
        ((Curve Lost, Curve NakToAck) uniform, (Curve Lost, Curve NakToAck) crowded) = (Measure(FeedbackMode.Uniform, -10), Measure(FeedbackMode.Nonuniform, -8));
        Curve silence = sweep.Measure("DTX to ACK", Sweep.Steps(-10, 3.5, 3), new(300, sweep.Quick ? 32 : 320), (snrDb, random) => Answers(FeedbackMode.Nonuniform, null, snrDb, random));
        (double? uniformDb, double? crowdedDb) = (uniform.Lost.Crossing(0.01), crowded.Lost.Crossing(0.01));
        return ([uniform.Lost, uniform.NakToAck, crowded.Lost, crowded.NakToAck, silence],
        [
            ("dtxToAck", RateAt(silence, crowdedDb)), ("nakToAckUniform", RateAt(uniform.NakToAck, uniformDb)), ("nakToAckNonUniform", RateAt(crowded.NakToAck, crowdedDb)),
            ("uniformSnrDb", uniformDb), ("nonUniformSnrDb", crowdedDb),
        ]);
    });

    /// <summary>Each curve runs over the SNR less the point's own, so it meets the point if it is at or under 1% at 0.</summary>
    public static Experiment Pucch { get; } = new("lte-pucch", "TS 36.104's points for format 1a, on two antennas", "SNR above the point's own (dB)", "Share of ACKs missed", sweep =>
    {
        Curve[] curves = [.. from point in Format1a.Index() from wide in (bool[])[false, true] select sweep.Measure(
            $"{(wide ? 10 : 1.4):0.#} MHz {point.Item.Fading}", sweep.Quick ? Sweep.Steps(-4, 2, 3) : Sweep.Steps(-5, 1, 6), sweep.Quick ? new(40, wide ? 4 : 16) : new(300, wide ? 48 : 160),
            (above, random) => Acks(wide ? 50 : 6, point.Item.Fading, above + (wide ? point.Item.Wide : point.Item.Narrow), random)) with { Style = (wide ? 1 : 0, point.Index) }];
        Curve silence = sweep.Measure("DTX to ACK", [0], new(int.MaxValue, sweep.Quick ? 32 : 320), (snrDb, random) => Acks(6, null, snrDb, random));
        double?[] margins = [.. curves.Select(curve => curve.Margin(0.01))];
        return ([.. curves, silence with { Style = (2, Format1a.Length) }], [("worstMarginDb", margins.Contains(null) ? null : margins.Min()), ("dtxToAck", silence.Points[0].Rate)]);
    });

    // A straight line between the two nearest rates lies above a curve that falls ever more slowly.
    private static double? RateAt(Curve curve, double? x) => curve.Points.Zip(curve.Points.Skip(1)).Where(pair => x >= pair.First.X && x <= pair.Second.X)
        .Select(pair => (double?)double.Lerp(pair.First.Rate, pair.Second.Rate, (x!.Value - pair.First.X) / (pair.Second.X - pair.First.X))).FirstOrDefault();

    // An assignment is missed by leaving it out of its subframe. The blocks themselves are not sent, and count as passed.
    private static Tally SilentLosses(FeedbackMode mode, double missed, Prng random)
    {
        const double SnrDb = 10;
        (SubframeTrial downlink, FeedbackTrial uplink, Bundle sent, Bundle heard) = (new(Four, Four, SnrDb, random), new(Four, new(mode, DaiMode.SoFar, MissAnswer.Nak), SnrDb, random), new(Four), new(Four));
        (ControlReceiver receiver, var places, var found, int losses) = (new(Four, downlink.Grid), new (int, int)[16], new (Dci, int)[1], 0);
        for (int window = 0; window < WindowsInATrial; window++)
        {
            heard.Reset(sent.Reset(Answered).Time);
            for (int position = 0; position < sent.Size; position++)
            {
                int subframe = HarqTiming.Number(sent.SubframeAt(position));
                downlink.Builder.Begin(subframe, 1);
                (int First, int Length) place = downlink.Builder.Region!.Candidates(subframe, FeedbackTrial.Rnti, places)[0];
                sent.Add(position, position, place.First, position);
                if (random.NextDouble() >= missed)
                    downlink.Builder.AddPdcch(new Dci(DciFormat.Format1A, 0, 0) { Process = position, Dai = position }, FeedbackTrial.Rnti, place);
                downlink.Carry(subframe);
                receiver.Begin(subframe);
                foreach ((Dci dci, int cce) in receiver.Search(FeedbackTrial.Rnti, DciFormat.Format1A, common: false, found))
                    heard.Add(position, dci.Dai, cce, dci.Process);
            }

            losses += (uplink.Answer(sent, heard).Verdict.Delivered & ~heard.Assigned) == 0 ? 0 : 1;
        }

        return new(WindowsInATrial, losses);
    }

    // An ACK of any count is lost unless it is read as itself. A NAK, or silence for null, is in error if it is read as any ACK.
    private static Tally Answers(FeedbackMode mode, bool? ack, double snrDb, Prng random)
    {
        (FeedbackTrial trial, int errors) = (new(Four, new(mode, DaiMode.SoFar, MissAnswer.Nak), snrDb, random), 0);
        ReadOnlySpan<System.Numerics.Vector2> points = trial.Scheme.Alone.Points(4);
        for (int n = 0; n < WindowsInATrial; n++)
        {
            int message = ack == true ? 1 + random.Next(4) : 0;
            trial.Sender.Begin(HarqTiming.Number(Answered));
            if (ack is not null)
                trial.Sender.SetFormat1(trial.Scheme.Own.AckResource, points[message]);
            trial.Carry(Answered);
            errors += (trial.Receiver.ReadFormat1(trial.Scheme.Own.AckResource, points, points.Length - 1)?.Point ?? 0) == message ? 0 : 1;
        }

        return new(WindowsInATrial, errors);
    }

    // Each ACK has a fading channel of its own. Without one, nothing is sent and an ACK is the error.
    private static Tally Acks(int blocks, string? fading, double snrDb, Prng random)
    {
        LteCell cell = new(random.Next(504), false, false) { ResourceBlocks = blocks };
        (FeedbackTrial trial, Bundle sent, Bundle nothing, int errors) = (new(cell, new(FeedbackMode.Standard, DaiMode.Off, MissAnswer.Dtx), snrDb, random, antennas: 2), new(cell), new(cell), 0);
        sent.Reset(Answered).Add(0, 0, 0, 0);
        for (int n = 0; n < WindowsInATrial; n++)
        {
            if (fading is not null)
                trial.Channel.Fade(fading);
            errors += trial.Answer(sent, fading is null ? nothing.Reset(Answered) : sent).Verdict.Delivered == 0 == (fading is null) ? 0 : 1;
        }

        return new(WindowsInATrial, errors);
    }
}

using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio.Channel;

namespace SdrStack.Lab.Gsm;

/// <summary>What the repeated-burst block gains, and what carrying a USF costs it.</summary>
internal static class RepetitionExperiments
{
    private const double UnknownHz = 90;

    public static Experiment UsfOverwrite { get; } = new("gsm-usf-overwrite", "What a USF costs a block of four copies", "Es/N0 (dB)", "Block error rate", sweep =>
    {
        Curve Measure(string name, RepeatedTrial trial) => BlockErrors(sweep, name, Sweep.Steps(-3.5, 0.5, 5), new(int.MaxValue, sweep.Quick ? 12_000 : 100_000), trial);
        Curve[] curves =
        [
            Measure("no USF", new(4) { HasUsf = false, LeavesUsfOut = false }),
            Measure("USF, left out of the sum", new(4)),
            Measure("USF, summed in", new(4) { LeavesUsfOut = false }),
        ];
        return (curves, [("penaltyDb", curves[1].Crossing(0.1) - curves[0].Crossing(0.1)), ("summedInPenaltyDb", curves[2].Crossing(0.1) - curves[0].Crossing(0.1))]);
    });

    /// <summary>Two GPRS blocks in a row are the least in which a burst has a copy; the extended block has its copies in one.</summary>
    public static Experiment OffsetRange { get; } = new("gsm-offset-range", "The offsets that neighbouring copies on one timeslot reveal, at 3 dB", "Frequency offset (Hz)", "Share of estimates over 10 Hz wrong", sweep =>
    {
        Curve Measure(string name, RepeatedTrial trial) => sweep.Measure(name, Sweep.Steps(0, 1, 131), new(int.MaxValue, sweep.Quick ? 100 : 1000), (size, random) =>
        {
            double offsetHz = random.Next(2) == 0 ? size : -size;
            return new(1, Math.Abs(trial.Run(3, offsetHz, random).OffsetHz - offsetHz) > 10 ? 1 : 0);
        });
        Curve[] curves = [Measure("extended block", new(4)), Measure("repeated GPRS block", new(8) { Gprs = true })];
        curves = [.. curves.Select(curve => curve with { Points = [.. curve.Points.Select(point => point with { Value = point.Rate })] })];
        return (curves, [("extendedRangeHz", curves[0].Crossing(0.5)), ("legacyRangeHz", curves[1].Crossing(0.5)), ("rangeRatio", curves[0].Crossing(0.5) / curves[1].Crossing(0.5))]);
    });

    public static Experiment Repetition { get; } = new("gsm-repetition", "Repeated blocks with an unknown offset within ±90 Hz", "Es/N0 (dB)", "Block error rate", sweep =>
    {
        Budget budget = sweep.Quick ? new(100, 320) : new(600, 3200), rough = sweep.Quick ? new(30, 128) : new(200, 1600);
        double Start(double atFour, int bursts) => Math.Round(2 * (atFour - (10 * Math.Log10(bursts / 4.0)))) / 2;
        int[] all = [.. Enumerable.Range(0, CoverageClass.Count).Select(index => new CoverageClass(index).Bursts)], some = [4, 16, 64, 256];
        FadingProfile? slow = FadingProfile.Parse("tu1hz", 1);
        Curve[] extended = [.. all.Select(bursts => BlockErrors(sweep, $"{bursts} bursts", Sweep.Steps(Start(-3.5, bursts), 0.5, 5), budget, new(bursts)))];
        Curve[] gprs = [.. some.Select(bursts => BlockErrors(sweep, $"{bursts} bursts of GPRS blocks", Sweep.Steps(Start(-0.5, bursts), 1, 4), rough, new(bursts) { Gprs = true })
            with { Style = (1, Array.IndexOf(all, bursts)) })];
        Curve[] faded = [.. some.Select(bursts => BlockErrors(
            sweep, $"{bursts} bursts in TU at 1 Hz", Sweep.Steps(Start(-3, bursts), 3, 5), rough, new(bursts) { Fading = slow, Timeslots = Math.Min(4, bursts / 4) })
            with { Style = (2, Array.IndexOf(all, bursts)) })];
        Curve plain = GsmSensitivity.Measure(sweep, CodingScheme.Cs1) with { Name = "CS-1, from a cold start", Style = (1, all.Length) };
        return ([.. extended, .. gprs, plain, .. faded],
        [
            ("gainPerDoublingDb", (extended[0].Crossing(0.1) - extended[Array.IndexOf(all, 256)].Crossing(0.1)) / 6),
            ("coverageGainDb", plain.Crossing(0.1) - extended[^1].Crossing(0.1)),
            ("snr512Db", extended[^1].Crossing(0.1)),
        ]);
    });

    private static Curve BlockErrors(Sweep sweep, string name, double[] snrs, Budget budget, RepeatedTrial trial) =>
        sweep.Measure(name, snrs, budget, (snrDb, random) => new(1, trial.Run(snrDb, UnknownHz * ((2 * random.NextDouble()) - 1), random).Right ? 0 : 1));
}

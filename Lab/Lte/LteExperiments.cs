using SdrStack.Air.Lte;
using SdrStack.Lab.Sweeps;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>The downlink's sensitivity in white noise on one antenna, and what the antenna masks are worth.</summary>
internal static class LteExperiments
{
    private const int BlocksInATrial = 50, Rnti = 0x1234;

    private static readonly int[] PortCounts = [1, 2, 4];

    public static Experiment Pbch { get; } = new("lte-pbch", "The MIB from a single frame: 6 resource blocks, one port", "SNR (dB)", "Share missed", sweep =>
    {
        Curve curve = sweep.Measure("PBCH", Sweep.Steps(-7, 0.5, 8), sweep.Quick ? new(150, 64) : new(1000, 640), (snrDb, random) =>
            new(BlocksInATrial, BlocksInATrial - Mibs(1, MaskSet.Standard, [1], PortStrategy.EachGuess, snrDb, random).Accepted));
        return ([curve], [("singleFrameSnrDb", curve.Crossing(0.01))]);
    });

    public static Experiment Pdsch { get; } = new("lte-pdsch", "First transmissions on 25 resource blocks, with at most 4 iterations", "SNR (dB)", "Block error rate", sweep =>
    {
        (int Mcs, double FromDb)[] points = [(0, -6.5), (9, 1), (16, 6.5), (28, 16.5)];
        Curve[] curves = [.. points.Select(point =>
            sweep.Measure($"MCS {point.Mcs}", Sweep.Steps(point.FromDb, 0.25, 9), sweep.Quick ? new(60, 8) : new(400, 64), (snrDb, random) => Blocks(point.Mcs, snrDb, random)))];
        return (curves, points.Zip(curves, (point, curve) => ($"mcs{point.Mcs}SnrDb", curve.Crossing(0.1))));
    });

    /// <summary>A point's trials are the MIBs that were accepted, and its errors those with the wrong number of ports.</summary>
    public static Experiment PortMasks { get; } = new("lte-port-masks", "Wrong port counts among accepted MIBs, for cells of 1, 2 and 4 ports", "SNR (dB)", "Share of accepted MIBs", sweep =>
    {
        (string Name, MaskSet Masks)[] sets =
        [
            ("no masks", default), ("16-8-8", MaskSet.Standard), ("11-11-10", MaskDesign.Partition(6, 5, 5)), ("14-9-9", MaskDesign.Insert(4, 13)), ("12-10-10", MaskDesign.Insert(1, 5, 9, 13)),
        ];
        Curve[] curves = [.. sets.Select(set => sweep.Measure(set.Name, Sweep.Steps(-6, 3, 5), new(int.MaxValue, sweep.Quick ? 48 : 600), (snrDb, random) =>
        {
            (int accepted, int wrong) = Mibs(PortCounts[random.Next(PortCounts.Length)], set.Masks, PortCounts, PortStrategy.BySnr, snrDb, random);
            return new(accepted, wrong);
        })).Select(curve => curve with { Points = [.. curve.Points.Select(point => point with { Value = point.Rate })] })];
        return (curves, [("wrongPortsUnmasked", curves[0].Points.Max(point => point.Rate)), ("wrongPortsMasked", curves[1].Points.Max(point => point.Rate))]);
    });

    /// <summary>Sends single frames of a cell to a receiver that is not told which of the MIB's four parts each holds.</summary>
    /// <returns>How many gave the right MIB, and how many of those the wrong number of ports.</returns>
    public static (int Accepted, int WrongPorts) Mibs(int ports, MaskSet masks, int[] guesses, PortStrategy strategy, double snrDb, Prng random)
    {
        LteCell cell = new(random.Next(504), false, false) { Ports = ports };
        SubframeTrial trial = new(cell, cell with { Ports = guesses[^1] }, snrDb, random);
        PbchDecoder decoder = new(cell, masks, guesses) { Strategy = strategy };
        (int accepted, int wrong) = (0, 0);
        for (int n = 0; n < BlocksInATrial; n++)
        {
            int frame = random.Next(1024);
            trial.Builder.Begin(0, 1);
            trial.Builder.AddPbch(frame, masks);
            decoder.Forget();
            if (decoder.Decode(trial.Carry(0)) is (Mib mib, int found, int number) && mib == Mib.Of(cell, frame) && number == frame)
                (accepted, wrong) = (accepted + 1, wrong + (found == ports ? 0 : 1));
        }

        return (accepted, wrong);
    }

    // The grant is known, and the subframes are those without synchronisation signals.
    private static Tally Blocks(int mcs, double snrDb, Prng random)
    {
        LteCell cell = new(random.Next(504), false, false) { ResourceBlocks = 25 };
        (SubframeTrial trial, (int bitsPerSymbol, int index)) = (new(cell, cell, snrDb, random), TransportSizes.Downlink(mcs));
        PdschReceiver receiver = new(cell, trial.Grid, iterations: 4);
        Assignment assignment = new(Allocation.Localised(0, cell.ResourceBlocks), bitsPerSymbol, TransportSizes.Of(index, cell.ResourceBlocks), 0);
        byte[] octets = new byte[assignment.TransportBits / 8];
        int errors = 0;
        for (int n = 0; n < BlocksInATrial; n++)
        {
            int subframe = 1 + random.Next(4) + (5 * random.Next(2));
            random.Fill(octets);
            trial.Builder.Begin(subframe, 1);
            trial.Builder.AddPdsch(assignment, Rnti, octets);
            trial.Carry(subframe);
            errors += receiver.Decode(assignment, subframe, trial.Builder.Region!.Symbols, Rnti).SequenceEqual(octets) ? 0 : 1;
        }

        return new(BlocksInATrial, errors);
    }
}

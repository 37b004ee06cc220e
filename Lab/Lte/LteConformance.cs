using SdrStack.Air.Lte;
using SdrStack.Lab.Sweeps;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>
/// Minimum performance points of TS 36.101 clause 8, on two receive antennas. Each curve runs over the SNR less the
/// point's own, so it meets the point if it is at or under its limit at 0.
/// </summary>
internal static class LteConformance
{
    private const int Rnti = 0x1234, Antennas = 2;
    private const double MostMissed = 0.01, MostThroughputLost = 0.3;

    // Each reference channel's ports, resource blocks and bits in a symbol, and its payloads in an ordinary subframe,
    // in FDD's subframe 0, and in TDD's subframe 0 and special subframes; 0 where nothing is sent.
    private static readonly Reference R2 = new("R.2", 1, 50, 2, 4392, 4392, 4392, 3240), R4 = new("R.4", 1, 6, 2, 408, 152, 208, 0), R3 = new("R.3", 1, 50, 4, 14112, 12960, 12960, 11448),
        R7 = new("R.7", 1, 50, 6, 30576, 28336, 0, 0), R11 = new("R.11", 2, 50, 4, 12960, 12960, 12960, 9528), R12 = new("R.12", 4, 6, 2, 408, 152, 208, 0), R13 = new("R.13", 4, 50, 2, 4392, 3624, 4392, 3240);

    private static readonly (Reference Channel, string Fading, bool Medium, double Fdd, double? Tdd)[] Shared =
    [
        (R2, "eva5", false, -1, -1.2), (R2, "etu70", false, -0.4, -0.6), (R2, "etu300", false, 0, -0.2), (R4, "eva5", false, 0, 0), (R3, "eva5", false, 6.7, 6.7),
        (R7, "eva5", false, 17.7, null), (R11, "eva5", true, 6.8, 6.8), (R12, "epa5", true, 0.6, 0.2), (R13, "etu70", false, -0.9, -0.5),
    ];

    private static readonly (string Name, int Ports, string Fading, bool Medium, double Fdd, double Tdd)[] Broadcast =
        [("R.21", 1, "etu70", false, -6.1, -6.4), ("R.22", 2, "epa5", false, -4.8, -4.8), ("R.23", 4, "eva5", true, -3.5, -4.1)];

    private static readonly (string Name, bool Tdd, int Ports, int Cces, int Bits, string Fading, double SnrDb)[] Control =
        [("R.15", false, 1, 8, 31, "etu70", -1.7), ("R.15", true, 1, 8, 34, "etu70", -1.6), ("R.16", false, 2, 4, 43, "eva70", -0.6)];

    public static Experiment Experiment { get; } = new("lte-conformance", "TS 36.101's downlink points", "SNR above the point's own (dB)", "Share missed, or of the throughput lost", sweep =>
    {
        List<(Curve Curve, double? MarginDb)> points = [];
        void Measure(string name, int family, LteCell cell, string fading, bool medium, double snrDb, Func<Link, Tally> trial)
        {
            (double limit, Budget budget) = family == 0 ? (MostThroughputLost, new Budget(int.MaxValue, sweep.Quick ? 12 : 100)) : (MostMissed, sweep.Quick ? new(30, 16) : new(200, 200));
            Curve curve = sweep.Measure($"{name} {(cell.IsTdd ? "TDD" : "FDD")} {fading}", sweep.Quick ? Sweep.Steps(-4, 2, 4) : Sweep.Steps(-5, 1, 7), budget, (above, random) => trial(new(cell, fading, medium, snrDb + above, random)));
            points.Add((curve with { Style = (family, points.Count) }, curve.Margin(limit)));
        }

        foreach (bool tdd in (bool[])[false, true])
        {
            foreach (var point in Broadcast)
                Measure($"PBCH {point.Name}", 1, Cell(tdd, 1, 6, point.Ports), point.Fading, point.Medium, tdd ? point.Tdd : point.Fdd, Mibs);
            foreach (var point in Control.Where(point => point.Tdd == tdd))
                Measure($"PDCCH {point.Name}", 2, Cell(tdd, 0, 50, point.Ports), point.Fading, false, point.SnrDb, link => Grants(link, point.Cces, point.Bits));
            foreach (var point in Shared.Where(point => !tdd || point.Tdd is not null))
                Measure($"PDSCH {point.Channel.Name}", 0, Cell(tdd, 1, point.Channel.Blocks, point.Channel.Ports), point.Fading, point.Medium, tdd ? point.Tdd!.Value : point.Fdd, link => Throughput(link, point.Channel));
        }

        return ([.. points.Select(point => point.Curve)], [("worstMarginDb", points.Any(point => point.MarginDb is null) ? null : points.Min(point => point.MarginDb))]);
    });

    private static LteCell Cell(bool tdd, int assignment, int blocks, int ports) => new(0, tdd, false) { ResourceBlocks = blocks, Ports = ports, Tdd = tdd ? new(assignment, 4) : null };

    // The four parts of one MIB count as one trial.
    private static Tally Mibs(Link link)
    {
        PbchDecoder decoder = new(link.Cell, MaskSet.Standard, link.Cell.Ports);
        return link.Repeat(100, () =>
        {
            int first = Mib.Frames * link.Random.Next(256);
            decoder.Forget();
            return new(1, Enumerable.Range(first, Mib.Frames).Any(frame =>
            {
                link.Trial.Builder.Begin(0, 1);
                link.Trial.Builder.AddPbch(frame, MaskSet.Standard);
                return decoder.Decode(link.Trial.Carry(0, 10 * frame), frame - first)?.Mib == Mib.Of(link.Cell, frame);
            }) ? 0 : 1);
        });
    }

    private static Tally Grants(Link link, int cces, int bits)
    {
        ControlReceiver receiver = new(link.Cell, link.Trial.Grid);
        return link.Repeat(100, () =>
        {
            int subframe = 5 * link.Random.Next(2);
            byte[] dci = [.. Enumerable.Range(0, bits).Select(_ => (byte)link.Random.Next(2))], found = new byte[bits];
            link.Trial.Builder.Begin(subframe, 2);
            link.Trial.Builder.AddPdcch(dci, Rnti, Places(link.Trial.Builder.Region!, subframe).First(place => place.Length == cces));
            link.Trial.Carry(subframe);
            receiver.Begin(subframe);
            return new(1, Places(receiver.Region, subframe).Any(place => receiver.Holds(place, Rnti, found)) && found.SequenceEqual(dci) ? 0 : 1);
        });
    }

    private static (int First, int Length)[] Places(ControlRegion region, int subframe) => region.Candidates(subframe, Rnti, new (int, int)[16]).ToArray();

    // One HARQ process has four turns in each fading channel. Subframes are drawn by their share of the payload, so
    // the share of the turns that deliver nothing is that of the throughput.
    private static Tally Throughput(Link link, Reference channel)
    {
        (LteCell cell, PdschReceiver receiver, HarqBuffer buffer) = (link.Cell, new(link.Cell, link.Trial.Grid), new(channel.Ordinary / 8));
        int[] payloads = [.. Enumerable.Range(0, LteCell.Subframes).Select(subframe => subframe == 5 || cell.DownlinkSymbols(subframe) == 0 ? 0
            : subframe == 0 ? cell.IsTdd ? channel.TddFirst : channel.FddFirst : cell.Tdd?.IsSpecial(subframe) == true ? channel.Special : channel.Ordinary)];
        return link.Repeat(3, () =>
        {
            (int subframe, int failures, int lost) = (0, 0, 0);
            for (int drawn = link.Random.Next(payloads.Sum()); drawn >= payloads[subframe]; subframe++)
                drawn -= payloads[subframe];
            byte[] octets = new byte[payloads[subframe] / 8];
            for (int turn = 0; turn < 4; turn++)
            {
                if (failures == 0)
                {
                    link.Random.Fill(octets);
                    buffer.Clear();
                }

                Assignment assignment = new(Allocation.Localised(0, cell.ResourceBlocks), channel.BitsPerSymbol, payloads[subframe], Math.Max(0, failures - (channel.BitsPerSymbol == 6 ? 1 : 0)));
                link.Trial.Builder.Begin(subframe, cell.ResourceBlocks == 6 ? 3 : 2);
                link.Trial.Builder.AddPdsch(assignment, Rnti, octets);
                link.Trial.Carry(subframe, turn * (cell.IsTdd ? 10 : 8));
                bool passed = receiver.Decode(assignment, subframe, link.Trial.Builder.Region!.Symbols, Rnti, buffer).SequenceEqual(octets);
                (failures, lost) = passed ? (0, lost) : (failures + 1, lost + 1);
            }

            return new(4, lost);
        });
    }

    private sealed record Reference(string Name, int Ports, int Blocks, int BitsPerSymbol, int Ordinary, int FddFirst, int TddFirst, int Special);

    private sealed record Link(LteCell Cell, string Fading, bool Medium, double SnrDb, Prng Random)
    {
        public SubframeTrial Trial { get; } = new(Cell, Cell, SnrDb, Random, Antennas);

        /// <summary>Adds up trials, each in a fading channel of its own.</summary>
        public Tally Repeat(int times, Func<Tally> trial)
        {
            Tally sum = default;
            for (int n = 0; n < times; n++)
            {
                Trial.Channel.Fade(Fading, Medium);
                Tally one = trial();
                sum = new(sum.Trials + one.Trials, sum.Errors + one.Errors);
            }

            return sum;
        }
    }
}

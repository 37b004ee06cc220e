namespace SdrStack.Air.Lte.Uplink;

/// <summary>Random-access preambles of format 0 from the unrestricted set, TS 36.211 clause 5.7.</summary>
internal readonly record struct Prach(LteCell Cell, Sib2 Common)
{
    public const int Length = 839, Blocks = 6;

    /// <summary>Its subcarriers are this many times closer than the others.</summary>
    public const int Finer = 12;

    /// <summary>Whether it is one that is built: once in each frame, or in each even one.</summary>
    public bool IsSupported => Common is { PrachIndex: 0 or 3, HighSpeed: false } && Common.PrachBlock + Blocks <= Cell.ResourceBlocks;

    public int PrefixSamples => 99 * Cell.FftSize / 64;

    public int SequenceSamples => Finer * Cell.FftSize;

    /// <summary>N_CS: how far apart the preambles of one root are shifted.</summary>
    public int Spacing => UplinkTables.PreambleShifts[Common.Zone] is > 0 and int spacing ? spacing : Length;

    public int PreamblesOfARoot => Length / Spacing;

    /// <summary>The bin of the first value in a transform of <see cref="SequenceSamples"/>; negative below the carrier.</summary>
    public int FirstBin => 7 + (Finer * ((LteCell.SubcarriersPerBlock * Common.PrachBlock) - (Cell.Subcarriers / 2))) + (Finer / 2);

    /// <summary>The RNTI that answers a preamble.</summary>
    public static int ResponseRnti(long time) => 1 + HarqTiming.Number(time);

    /// <summary>In FDD it is in subframe 1, and in TDD in the first half-frame's last uplink subframe.</summary>
    public bool IsIn(long time) => (Common.PrachIndex == 3 || time / LteCell.Subframes % 2 == 0) && HarqTiming.Number(time) is int subframe
        && (Cell.Tdd is TddConfig tdd ? subframe < 5 && tdd.IsUplink(subframe) && !tdd.IsUplink(subframe + 1) : subframe == 1);

    public int Root(int preamble) => UplinkTables.PhysicalRoot((Common.RootIndex + (preamble / PreamblesOfARoot)) % (Length - 1));

    public int Shift(int preamble) => preamble % PreamblesOfARoot * Spacing;
}

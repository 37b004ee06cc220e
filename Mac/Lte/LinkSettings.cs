using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte.Feedback;

namespace SdrStack.Mac.Lte;

/// <summary>Which of a handset's downlink assignments a fault hits.</summary>
/// <param name="Numbers">These, counted from 1 with retransmissions, in rising order.</param>
/// <param name="Share">And this share of the others, at random.</param>
internal readonly record struct Fault(int[]? Numbers, double Share)
{
    public bool Hits(int number, Random random) => Numbers.AsSpan().BinarySearch(number) >= 0 || (Share > 0 && random.NextDouble() < Share);
}

/// <summary>What RRC would tell a handset, and both ends take from the scenario.</summary>
/// <param name="Handsets">How many share the PUCCH.</param>
/// <param name="Feedback">How they acknowledge.</param>
internal sealed record LinkSettings(int Handsets, FeedbackSettings Feedback)
{
    public const int MostHandsets = 64, CqiBits = 4;

    /// <summary>How often HARQ sends a block at most.</summary>
    public int Transmissions { get; init; } = 4;

    /// <summary>Assignments whose PDCCH the base station leaves out.</summary>
    public Fault Drop { get; init; }

    /// <summary>Assignments whose block the handset takes for failed.</summary>
    public Fault Spoil { get; init; }

    /// <summary>Lays out the PUCCH for these handsets.</summary>
    public Sib2 Common(LteCell cell)
    {
        Dedicated last = new(cell, this, Handsets - 1);
        return new()
        {
            Message3Transmissions = 1,
            PrachBlock = Math.Min(4, (cell.ResourceBlocks - Prach.Blocks) / 2),
            CqiBlocks = 1 + (last.ReportResource / LteCell.SubcarriersPerBlock),
            FirstAckResource = 1 + (Feedback.IsStandard ? last.RequestResource : last.AckResource),
        };
    }
}

/// <summary>One handset's own times and resources on the PUCCH. Its requests and its reports take turns, each once in a frame or two.</summary>
internal readonly record struct Dedicated(LteCell Cell, LinkSettings Settings, int Handset)
{
    private readonly int _period = new HarqTiming(Cell.Tdd).UplinksInAFrame is int uplinks && uplinks % 2 == 0 ? uplinks : 2 * uplinks;

    public int RequestResource => Handset / _period;

    /// <summary>Every other cyclic shift stays empty.</summary>
    public int ReportResource => 2 * (Handset / _period);

    /// <summary>For the modes whose resource does not follow from the assignment.</summary>
    public int AckResource => ((Settings.Handsets - 1) / _period) + 1 + Handset;

    public bool MayRequest(long time) => Phase(time) == 0;

    public bool Reports(long time) => Phase(time) == _period / 2;

    private long Phase(long time) => (new HarqTiming(Cell.Tdd).UplinkCount(time) + Handset) % _period;
}

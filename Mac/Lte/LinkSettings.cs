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

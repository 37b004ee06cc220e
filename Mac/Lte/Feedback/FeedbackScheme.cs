using SdrStack.Air.Lte;

namespace SdrStack.Mac.Lte.Feedback;

/// <summary>What both ends of a link agree on about its feedback.</summary>
internal sealed class FeedbackScheme
{
    public FeedbackScheme(Dedicated own, Sib2 common)
    {
        (Own, Common, Settings) = (own, common, new HarqTiming(own.Cell.Tdd).HasDai ? own.Settings.Feedback : own.Settings.Feedback with { Dai = DaiMode.Off });
        Alone = new(Settings);
        Beside = !Settings.IsStandard ? Alone : new(new(own.Cell.IsTdd ? FeedbackMode.Counted : FeedbackMode.Plain, Settings.Dai, MissAnswer.Nak)) { CountsAcks = true };
    }

    /// <summary>The bits that each point of <see cref="Codebook.Qpsk"/> stands for.</summary>
    public static ReadOnlySpan<int> PointBits => [0b00, 0b11, 0b10, 0b01];

    public Dedicated Own { get; }

    public Sib2 Common { get; }

    /// <summary>Without an index in FDD and configuration 0, which have none.</summary>
    public FeedbackSettings Settings { get; }

    /// <summary>For an answer on its own.</summary>
    public Codebook Alone { get; }

    /// <summary>For one that coincides with a scheduling request or a report.</summary>
    public Codebook Beside { get; }

    /// <summary>The bits that an answer adds to a report under the extended prefix.</summary>
    public int JointBits => Own.Cell.IsTdd ? 2 : 1;

    public bool Multiplexes(Bundle bundle) => Settings.Mode == FeedbackMode.Multiplexing && bundle.Size > 1;

    /// <summary>The resource of an answer on its own.</summary>
    public int Resource(Bundle bundle, int position) => Settings.IsStandard ? Common.FirstAckResource + bundle.Resource(position) : Own.AckResource;

    /// <summary>The size of an answer on a PUSCH.</summary>
    /// <param name="bundle">What it answers.</param>
    /// <param name="announced">V_UL, if a grant said how many assignments there were.</param>
    public int PuschBits(Bundle bundle, int? announced) =>
        Multiplexes(bundle) ? ByIndex(announced) ? announced!.Value : bundle.Size : Settings.Mode == FeedbackMode.Multiplexing ? 1 : int.Log2(Alone.Points(bundle.Size).Length - 1) + 1;

    /// <summary>Which bit of a multiplexed answer on a PUSCH is a position's, from the first on.</summary>
    public int PuschBit(Bundle bundle, int position, int? announced) => ByIndex(announced) ? bundle[position].Dai : bundle.IndexOf(position);

    private bool ByIndex(int? announced) => announced is not null && Settings.Dai == DaiMode.SoFar;
}

using System.Numerics;
using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Mac.Lte.Feedback;

/// <summary>What a base station has made of one handset's PUCCH.</summary>
internal readonly record struct Heard(Verdict Verdict, bool Request = false, int? Cqi = null);

/// <summary>A base station's half of the feedback: looks wherever the handset may have answered, and believes the strongest.</summary>
internal sealed class FeedbackReader(FeedbackScheme scheme)
{
    public Heard ReadPucch(Bundle sent, int rnti, IUplinkReader reader)
    {
        bool reports = scheme.Own.Reports(sent.Time);
        ReadOnlySpan<Vector2> beside = sent.Count == 0 ? Codebook.Qpsk.AsSpan(0, 1) : scheme.Beside.Points(sent.Size);
        (Heard best, float most) = sent.Count == 0 || (reports && scheme.Settings.IsStandard) ? (new(Verdict.Silence), 0) : ReadAlone(sent, reader);
        if (scheme.Own.MayRequest(sent.Time) && reader.ReadFormat1(scheme.Own.RequestResource, beside, beside.Length) is (int message, float score) && score > most)
            return new(scheme.Beside.Judge(sent, message), Request: true);
        if (!reports)
            return best;

        bool answers = scheme.Settings.IsStandard && sent.Count > 0;
        int joint = answers && scheme.Own.Cell.ExtendedPrefix ? scheme.JointBits : 0;
        if (reader.ReadFormat2(scheme.Own.ReportResource, rnti, LinkSettings.CqiBits + joint, beside[..(answers && joint == 0 ? beside.Length : 1)]) is not (int report, int point, float level) || level <= most)
            return best;
        point = joint == 2 ? FeedbackScheme.PointBits.IndexOf(report & 3) : point + (report & joint);
        return new(answers ? scheme.Beside.Judge(sent, point) : Verdict.Silence, Cqi: report >> joint);
    }

    /// <summary>What should ride on a PUSCH.</summary>
    /// <param name="sent">What it answers.</param>
    /// <param name="announced">V_UL, if its grant had one.</param>
    public Uci Expected(Bundle sent, int? announced) => new(sent.Count == 0 ? 0 : scheme.PuschBits(sent, announced), scheme.Own.Reports(sent.Time) ? LinkSettings.CqiBits : 0)
    {
        Bundled = scheme.Own.Cell.IsTdd && scheme.Settings.Mode == FeedbackMode.Standard ? sent.Count : 0,
    };

    public Verdict Judge(Bundle sent, int? announced, int? answer)
    {
        if (!scheme.Multiplexes(sent) || answer is not int bits)
            return scheme.Alone.Judge(sent, answer);
        int delivered = 0;
        for (int position = 0, last = scheme.PuschBits(sent, announced) - 1; position < sent.Size; position++)
            delivered |= (bits << scheme.PuschBit(sent, position, announced) >> last & 1) << position;
        return new(delivered & sent.Assigned, false);
    }

    private (Heard Heard, float Score) ReadAlone(Bundle sent, IUplinkReader reader)
    {
        if (!scheme.Multiplexes(sent))
        {
            ReadOnlySpan<Vector2> points = scheme.Alone.Points(sent.Size);
            (int Point, float Score)? found = reader.ReadFormat1(scheme.Resource(sent, sent.Last), points, points.Length - 1);
            return (new(scheme.Alone.Judge(sent, found?.Point)), found?.Score ?? 0);
        }

        ((int, int)? best, float most) = (null, 0);
        for (int position = 0; position < sent.Size; position++)
        {
            if ((sent.Assigned >> position & 1) != 0 && reader.ReadFormat1(scheme.Resource(sent, position), Codebook.Qpsk, 4 * sent.Count) is (int point, float score) && score > most)
                (best, most) = ((position, point), score);
        }

        return (new(ChannelSelection.Judge(sent, best)), most);
    }
}

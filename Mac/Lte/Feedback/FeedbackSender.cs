using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Mac.Lte.Feedback;

/// <summary>A handset's half of the feedback: puts its answer, its scheduling request and its report on the one channel that it may send. TS 36.213 clauses 7.3 and 10.1.</summary>
internal sealed class FeedbackSender(FeedbackScheme scheme)
{
    /// <param name="heard">What is to be answered.</param>
    /// <param name="request">Whether it asks for a grant now.</param>
    /// <param name="cqi">Its report, if one is due.</param>
    /// <param name="rnti">Its own.</param>
    /// <param name="writer">The subframe.</param>
    public void SendPucch(Bundle heard, bool request, int? cqi, int rnti, IUplinkWriter writer)
    {
        // Formats 2a and 2b hold only the standard's answers. Any other puts the report off.
        if (request)
            writer.SetFormat1(scheme.Own.RequestResource, scheme.Beside.Points(heard.Size)[scheme.Beside.Choose(heard) ?? 0]);
        else if (cqi is int report && (scheme.Settings.IsStandard || heard.Count == 0))
            SendReport(report, scheme.Beside.Choose(heard), rnti, writer);
        else if (scheme.Multiplexes(heard) && ChannelSelection.Choose(heard) is (int position, int point))
            writer.SetFormat1(scheme.Resource(heard, position), Codebook.Qpsk[point]);
        else if (!scheme.Multiplexes(heard) && scheme.Alone.Choose(heard) is int message)
            writer.SetFormat1(scheme.Resource(heard, heard.Last), scheme.Alone.Points(heard.Size)[message]);
    }

    /// <summary>What rides on a PUSCH.</summary>
    /// <param name="heard">What is to be answered.</param>
    /// <param name="announced">V_UL, if the grant had one.</param>
    /// <param name="cqi">Its report, if one is due.</param>
    public Uci OnPusch(Bundle heard, int? announced, int? cqi)
    {
        Uci bare = new(0, cqi is null ? 0 : LinkSettings.CqiBits) { Cqi = cqi ?? 0 }, answer = bare with { AckBits = scheme.PuschBits(heard, announced) };
        if (!scheme.Settings.IsStandard)
            return scheme.Alone.Choose(heard) is int message ? answer with { Ack = message } : bare;
        if (heard.Count == 0 && announced is null or 4)
            return bare;
        if (scheme.Multiplexes(heard))
        {
            for (int position = 0; position < heard.Size; position++)
                answer = answer with { Ack = answer.Ack | (((heard.Assigned & ~heard.Failed) >> position & 1) << (answer.AckBits - 1) >> scheme.PuschBit(heard, position, announced)) };
            return answer;
        }

        bool miss = announced is int count ? count % 4 != heard.Count % 4 : scheme.Alone.ShowsMiss(heard);
        return answer with
        {
            Ack = miss || heard.Failed != 0 ? 0 : 1,
            Bundled = !scheme.Own.Cell.IsTdd || scheme.Settings.Mode == FeedbackMode.Multiplexing ? 0 : announced + (miss ? 2 : 0) ?? heard.Count,
        };
    }

    private void SendReport(int cqi, int? message, int rnti, IUplinkWriter writer)
    {
        int joint = scheme.Own.Cell.ExtendedPrefix && message is not null ? scheme.JointBits : 0;
        writer.SetFormat2(
            scheme.Own.ReportResource, rnti, ((cqi << joint) | (FeedbackScheme.PointBits[message ?? 0] >> (2 - joint)), LinkSettings.CqiBits + joint), Codebook.Qpsk[joint > 0 ? 0 : message ?? 0]);
    }
}

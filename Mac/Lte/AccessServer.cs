using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Mac.Lte;

/// <summary>A base station's side of random access, up to message 3. TS 36.321 clause 5.1.</summary>
/// <param name="cell">The cell.</param>
/// <param name="common">Its SIB2.</param>
/// <param name="connections">Its handsets.</param>
/// <param name="plans">Its uplink.</param>
/// <param name="firstRnti">Where the RNTIs that it gives out start.</param>
internal sealed class AccessServer(LteCell cell, Sib2 common, Connection[] connections, UplinkSubframes plans, int firstRnti)
{
    private const int MostResponses = 4;

    // Once every handset is connected, the PUSCH takes the PRACH's blocks in all but one of so many frames.
    private const int QuietFrames = 16;

    private readonly HarqTiming _timing = new(cell.Tdd);
    private readonly Prach _prach = new(cell, common);
    private readonly List<(int Preamble, double LateSeconds)> _heard = new(MostResponses);
    private readonly byte[] _pdu = new byte[64];
    private long _heardAt;
    private int _nextRnti = firstRnti;

    /// <summary>Whether responses are waiting to go in a subframe.</summary>
    public bool IsDue(long time) => _heard.Count > 0 && time - _heardAt is >= 3 and long age && age < 3 + common.ResponseWindow && cell.DownlinkSymbols(HarqTiming.Number(time)) == cell.Symbols;

    public void KeepClear(UplinkSubframe plan)
    {
        plan.HearsPreambles = _prach.IsIn(plan.Time) && plan.IsFree(common.PrachBlock, Prach.Blocks)
            && (HarqTiming.Frame(plan.Time) % QuietFrames == 0 || Array.Exists(connections, link => link.Rnti == 0));
        if (plan.HearsPreambles)
            plan.Take(common.PrachBlock, Prach.Blocks);
    }

    public void Respond(DownlinkSubframe now)
    {
        if (!IsDue(now.Time) || !now.HasRoomForBroadcast)
            return;

        // The PUCCH's extent is not known yet, so message 3 keeps to the middle of the band.
        UplinkSubframe plan = plans[_timing.Message3Time(now.Time)];
        Span<AccessResponse> responses = stackalloc AccessResponse[MostResponses];
        (int count, int edge) = (0, Math.Max(2, cell.ResourceBlocks / 6));
        for (Grant grant = cell.ResourceBlocks > 6 ? new(edge, 3, 0) : new(edge, 2, 1); count < _heard.Count && grant.Start + grant.Blocks <= cell.ResourceBlocks - edge; grant = grant with { Start = grant.Start + 1 })
        {
            if (!plan.IsFree(grant.Start, grant.Blocks))
                continue;
            (int preamble, double late) = _heard[count];
            plan.Responses.Add(responses[count++] = new(preamble, Math.Max(0, (int)Math.Round(late / AccessResponse.AdvanceSeconds)), grant, NextRnti()));
            plan.Take(grant.Start, grant.Blocks);
        }

        if (count == 0)
            return;
        _heard.Clear();
        AccessResponse.Write(responses[..count], cell.ResourceBlocks, _pdu);
        now.AddBroadcast(Prach.ResponseRnti(_heardAt), _pdu, 8 * AccessResponse.Octets * count, 0);
    }

    public void Receive(UplinkSubframe plan, IUplinkReader reader)
    {
        if (plan.HearsPreambles)
        {
            ReadOnlySpan<(int Preamble, double LateSeconds)> found = reader.ReadPreambles();
            _heardAt = plan.Time;
            _heard.Clear();
            _heard.AddRange(found[..Math.Min(found.Length, MostResponses)]);
        }

        foreach ((_, _, Grant grant, int rnti) in plan.Responses)
        {
            Span<byte> block = _pdu.AsSpan(0, grant.Octets);
            if (reader.ReadPusch(grant, rnti, default, block, null) is { Passed: true } result && MacPdu.Read(block, uplink: true).Request is AccessRequest request && request.Handset < connections.Length)
                connections[request.Handset].Start(plan.Time, rnti, request, 10 * Math.Log10(result.Snr));
        }
    }

    private int NextRnti()
    {
        while (true)
        {
            (int rnti, bool used) = (_nextRnti, false);
            _nextRnti = rnti == Assignment.LargestHandsetRnti ? Assignment.LeastHandsetRnti : rnti + 1;
            foreach (Connection link in connections)
                used |= link.Rnti == rnti;
            if (!used)
                return rnti;
        }
    }
}

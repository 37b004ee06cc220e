using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte.Feedback;
using SdrStack.Mac.Scheduling;

namespace SdrStack.Mac.Lte;

/// <summary>Shares the PUSCH out, and answers it on the PHICH. Each uplink subframe is planned when its HARQ process's last turn is answered.</summary>
/// <param name="cell">The cell.</param>
/// <param name="common">Its SIB2.</param>
/// <param name="connections">Its handsets.</param>
/// <param name="fixedMcs">A scheme to use whatever is measured.</param>
internal sealed class UplinkScheduler(LteCell cell, Sib2 common, Connection[] connections, int? fixedMcs)
{
    // In subframes without a CQI report: until a handset is granted a PUSCH for one, and until that goes before the downlink.
    private const int ReportWait = 15, LongestReportWait = 50;

    private readonly HarqTiming _timing = new(cell.Tdd);
    private readonly ProportionalFair _fair = new(connections.Length, memory: 50);
    private readonly float[] _rates = new float[connections.Length];

    /// <summary>Whether the last subframe that was planned got no grant for want of room on the PDCCH.</summary>
    public bool WasCrowdedOut { get; private set; }

    /// <summary>The first or the second uplink subframe that a downlink one plans. Only configuration 0 has a second.</summary>
    public long? Planned(long time, bool second) => cell.Tdd?.Assignment == 0 && !second && time % 5 != 0 ? null : _timing.Granted(time, second);

    /// <summary>Whether a handset may need a grant for an uplink subframe.</summary>
    public bool Wants(Connection link, long time) => link.IsOpen && (link.Backlog > 0 || link.OwesReport(time, ReportWait) || link.Up[_timing.UplinkProcess(time)].State == HarqState.Failed);

    /// <summary>Whether a grant for an uplink subframe should have the PDCCH to itself, because a report has waited too long. A handset that has gone soon stops counting.</summary>
    public bool IsUrgent(long time)
    {
        foreach (Connection link in connections)
        {
            if (link.OwesReport(time, LongestReportWait) && !link.OwesReport(time, 2 * LongestReportWait))
                return true;
        }

        return false;
    }

    /// <summary>Keeps the PUCCH's blocks clear, and then lets those handsets repeat themselves that can do so where they were.</summary>
    public void Answer(DownlinkSubframe now, UplinkSubframe plan)
    {
        int edge = Edge(now.Time, plan.Time);
        plan.Take(0, edge);
        plan.Take(cell.ResourceBlocks - edge, edge);
        foreach (Connection link in connections)
        {
            HarqProcess process = link.Up[_timing.UplinkProcess(plan.Time)];
            if (!link.IsOpen || process.Octets == 0 || _timing.PhichTime(process.LastSent) != now.Time)
                continue;

            // An ACK also holds a block back, until a grant asks for it.
            Grant again = process.Grant.Again;
            bool repeats = process is { State: HarqState.Failed, Missed: false } && plan.IsFree(again.Start, again.Blocks) && !plan.Phich.Contains(Phich(plan.Time, again));
            now.Writer.AddPhich(Phich(process.LastSent, process.Grant), ack: !repeats);
            if (repeats)
                Reserve(process, again, plan);
        }
    }

    /// <param name="now">The subframe that carries the grants.</param>
    /// <param name="plan">The one that they are for.</param>
    /// <param name="second">Whether that is the second.</param>
    public void Schedule(DownlinkSubframe now, UplinkSubframe plan, bool second)
    {
        _fair.Age();
        WasCrowdedOut = false;
        int number = _timing.UplinkProcess(plan.Time);
        for (int n = 0; n < connections.Length; n++)
        {
            HarqState state = connections[n].Up[number].State;
            _rates[n] = state == HarqState.Waiting || !Wants(connections[n], plan.Time) ? 0 : (float)(connections[n].Uplink.Efficiency * (state == HarqState.Failed ? 1e9 : 1));
        }

        for (int n; plan.LongestRun() is (int start, > 0 and int free) && (n = _fair.Pick(_rates)) >= 0; _rates[n] = 0)
        {
            (Connection link, HarqProcess process) = (connections[n], connections[n].Up[number]);
            bool fresh = process.State == HarqState.Free;
            Grant? wanted = fresh ? Fit(link, start, free) : process.Grant.Blocks > free ? null : (process.Missed ? process.Grant with { Version = 0 } : process.Grant.Again) with { Start = start };
            (int, int)? room = now.FindPlace(link);
            WasCrowdedOut = room is null && plan.Granted == 0;
            if (Shifted(wanted, plan) is not Grant grant || room is not (int, int) place)
                continue;
            if (fresh)
            {
                process.Begin(plan.Time, grant.Octets, !process.NewData);
                (link.Backlog, link.Mcs) = (Math.Max(0, link.Backlog - grant.Octets), (link.Mcs.Down, grant.Mcs));
            }

            Reserve(process, grant, plan);
            plan.Granted |= 1UL << n;
            _fair.Serve(n, grant.Octets);
            int index = cell.Tdd?.Assignment == 0 ? second ? 1 : 2 : link.Announced(plan.Time) - 1 ?? 0;
            now.AddControl(grant.ToDci(cell.ResourceBlocks) with { NewData = process.NewData, Dai = index }, link.Rnti, place);
        }
    }

    private PhichPlace Phich(long time, Grant grant) => PhichPlace.Of(cell, HarqTiming.Number(time), grant.Start, grant.CyclicShift);

    private void Reserve(HarqProcess process, Grant grant, UplinkSubframe plan)
    {
        process.Send(plan.Time, grant);
        plan.Take(grant.Start, grant.Blocks);
        plan.Phich.Add(Phich(plan.Time, grant));
    }

    // The cyclic shift that gives a grant a PHICH of its own.
    private Grant? Shifted(Grant? wanted, UplinkSubframe plan)
    {
        for (int shift = 0; wanted is Grant grant && shift < 8; shift++)
        {
            if (!plan.Phich.Contains(Phich(plan.Time, grant with { CyclicShift = shift })))
                return grant with { CyclicShift = shift };
        }

        return null;
    }

    // The narrowest grant that holds what is waiting, or else the widest.
    private Grant? Fit(Connection link, int start, int free)
    {
        const int Least = 24;
        Grant? grant = null;
        for (int blocks = Math.Min(2, free); blocks <= free && !(grant?.Octets >= link.Backlog + Least); blocks++)
        {
            int elements = blocks * LteCell.SubcarriersPerBlock * (cell.Symbols - 2);
            if (Grant.IsWidth(blocks) && LinkQuality.Scheme(fixedMcs is null ? link.Uplink.Efficiency : double.MaxValue, blocks, elements, uplink: true, fixedMcs ?? TransportSizes.LargestMcs) is (int mcs, >= 4))
                grant = new(start, blocks, mcs);
        }

        return grant;
    }

    // How many blocks at each edge some PUCCH may use. A lone handset sends either a PUCCH or a PUSCH, so it is left the whole band.
    private int Edge(long now, long time)
    {
        (int highest, int connected) = (-1, 0);
        foreach (Connection link in connections)
        {
            if (link.Rnti == 0)
                continue;
            (Bundle bundle, Dedicated own, connected) = (link.Bundles[time], link.Scheme.Own, connected + 1);
            highest = Math.Max(highest, own.MayRequest(time) ? Pair(own.RequestResource) : own.Reports(time) ? own.ReportResource / LteCell.SubcarriersPerBlock : -1);
            for (int position = 0; position < bundle.Size; position++)
            {
                // In configuration 0 an assignment can still follow. It is in a special subframe, with two control symbols at most.
                if ((bundle.Assigned >> position & 1) != 0)
                    highest = Math.Max(highest, Pair(link.Scheme.Resource(bundle, position)));
                else if (bundle.SubframeAt(position) > now && (bundle.Usable >> position & 1) != 0)
                    highest = Math.Max(highest, Pair(link.Scheme.Settings.IsStandard ? common.FirstAckResource + (5 * cell.ResourceBlocks / 9) : own.AckResource));
            }
        }

        return connected < 2 ? 0 : Math.Min(cell.ResourceBlocks / 2, (highest + 2) / 2);

        int Pair(int resource) => common.CqiBlocks + (resource * common.PucchSpacing / LteCell.SubcarriersPerBlock / (cell.ExtendedPrefix ? 2 : 3));
    }
}

using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte.Feedback;
using SdrStack.Mac.Scheduling;

namespace SdrStack.Mac.Lte;

/// <summary>Shares the PDSCH out: first what must be sent again or was announced, and then new blocks, proportionally fair. Each handset gets one block at most.</summary>
/// <param name="cell">The cell.</param>
/// <param name="connections">Its handsets.</param>
/// <param name="fixedMcs">A scheme to use whatever they report.</param>
/// <param name="random">For faults.</param>
internal sealed class DownlinkScheduler(LteCell cell, Connection[] connections, int? fixedMcs, Random random)
{
    private readonly HarqTiming _timing = new(cell.Tdd);
    private readonly ProportionalFair _fair = new(connections.Length);
    private readonly float[] _rates = new float[connections.Length];

    /// <summary>Whether a handset has anything to be sent in a subframe.</summary>
    public bool Wants(Connection link, long time)
    {
        if (link.Rnti == 0 || !cell.CarriesData(HarqTiming.Number(time)))
            return false;

        // Without an index, a handset that names its last subframe cannot tell a gap from a miss, so it is left none.
        Bundle bundle = link.Bundles[_timing.AnswerTime(time)];
        bool leavesGap = (bundle.Usable & ~bundle.Assigned & ((1 << bundle.PositionOf(time)) - 1)) != 0;
        if ((leavesGap && link.Scheme.Settings is { Mode: FeedbackMode.Last, Dai: DaiMode.Off }) || (bundle.Promised > 0 && bundle.Count == bundle.Promised))
            return false;
        return Find(link, HarqState.Failed) >= 0 || (Find(link, HarqState.Free) >= 0 && (bundle.Promised > 0 || link.Waiting(time) > 0));
    }

    public void Schedule(DownlinkSubframe subframe)
    {
        _fair.Age();
        for (int n = 0; n < connections.Length; n++)
        {
            Connection link = connections[n];
            _rates[n] = !Wants(link, subframe.Time) ? 0 : (float)(link.Downlink.Efficiency * (IsOwed(link, subframe.Time) ? 1e18 : !link.IsOpen || Find(link, HarqState.Failed) >= 0 ? 1e9 : 1));
        }

        for (int n; subframe.FreeBlocks > 0 && (n = _fair.Pick(_rates)) >= 0; _rates[n] = 0)
        {
            if (subframe.FindPlace(connections[n]) is (int, int) place)
                _fair.Serve(n, SendAgain(connections[n], subframe, place) ?? SendNew(connections[n], subframe, place));
        }
    }

    // The oldest process in a state.
    private static int Find(Connection link, HarqState state)
    {
        int found = -1;
        for (int n = 0; n < link.Down.Length; n++)
            found = link.Down[n].State == state && (found < 0 || link.Down[n].FirstSent < link.Down[found].FirstSent) ? n : found;
        return found;
    }

    // The size is said in full every time, since the handset may have missed every earlier assignment. So a width and a scheme that give it are looked for.
    private int? SendAgain(Connection link, DownlinkSubframe subframe, (int First, int Length) place)
    {
        if (Find(link, HarqState.Failed) is not (>= 0 and int number))
            return null;
        HarqProcess process = link.Down[number];
        Grant last = process.Missed ? process.Grant : process.Grant.Again;
        for (int step = 0; step < 2 * cell.ResourceBlocks; step++)
        {
            int blocks = last.Blocks + (step % 2 == 0 ? -step / 2 : (step + 1) / 2);
            (int column, int elements) = blocks > 0 && blocks <= subframe.FreeBlocks ? subframe.Room(blocks) : default;
            for (int mcs = 0; column > 0 && mcs <= TransportSizes.LargestMcs; mcs++)
            {
                (int bitsPerSymbol, int index) = TransportSizes.Downlink(mcs);
                if (TransportSizes.Of(index, column) != 8 * process.Octets || mcs > last.Mcs + 5 || !Assignment.Fits(8 * process.Octets, bitsPerSymbol * elements * (last.Version == 0 ? 1 : 2)))
                    continue;
                if (process.Dropped)
                    link.Misses.OnSentAgain(subframe.Time - process.LastSent);
                link.Bearer.CountRetransmission();
                return Send(link, number, last with { Blocks = blocks, Mcs = mcs }, subframe, place);
            }
        }

        return null;
    }

    private int SendNew(Connection link, DownlinkSubframe subframe, (int First, int Length) place)
    {
        (int number, long waiting, (int Mcs, int Octets)? scheme) = (Find(link, HarqState.Free), link.Waiting(subframe.Time), null);
        if (number < 0 || (waiting == 0 && link.Bundles[_timing.AnswerTime(subframe.Time)].Promised == 0))
            return 0;
        double efficiency = fixedMcs is null || !link.IsOpen ? link.Downlink.Efficiency : double.MaxValue;

        // A small block takes the fewest resource blocks that hold it, but never so few that one fade covers them.
        int blocks = waiting > TransportSizes.LargestOctets(subframe.FreeBlocks) ? subframe.FreeBlocks : Math.Min(3, subframe.FreeBlocks);
        for (; ; blocks++)
        {
            (int column, int elements) = subframe.Room(blocks);
            scheme = LinkQuality.Scheme(efficiency, column, elements, uplink: false, fixedMcs ?? TransportSizes.LargestMcs);
            if (scheme?.Octets >= waiting || blocks == subframe.FreeBlocks)
                break;
        }

        if (scheme is not (int mcs, int octets) || octets < Math.Min(waiting, 16) || octets < 8)
            return 0;
        link.Mcs = octets <= waiting || link.Mcs.Down == 0 ? (mcs, link.Mcs.Up) : link.Mcs;
        link.Down[number].Begin(subframe.Time, octets, !link.Down[number].NewData);
        link.Write(subframe.Time, link.Down[number].Block);
        return Send(link, number, new(0, blocks, mcs), subframe, place);
    }

    private int Send(Connection link, int number, Grant format, DownlinkSubframe subframe, (int First, int Length) place)
    {
        (HarqProcess process, Bundle bundle) = (link.Down[number], link.Bundles[_timing.AnswerTime(subframe.Time)]);
        int position = bundle.PositionOf(subframe.Time);
        process.Send(subframe.Time, format);
        process.Dropped = link.IsOpen && link.Scheme.Own.Settings.Drop.Hits(++link.Assignments, random);
        if (link.Scheme.Settings.Dai == DaiMode.Total && bundle.Promised == 0)
            bundle.Promised = 1 + (link.IsOpen ? Math.Min(int.PopCount(bundle.Usable >> (position + 1)), Foreseen(link, subframe.Time, process.Octets)) : 0);
        int dai = link.Scheme.Settings.Dai switch { DaiMode.SoFar => bundle.Count % 4, DaiMode.Total => (bundle.Promised - 1) % 4, _ => 0 };
        Dci dci = subframe.Next(format.Blocks, format.Mcs) with { Process = number, NewData = process.NewData, Version = format.Version, Dai = dai };
        bundle.Add(position, dai, place.First, number);
        subframe.AddControl(dci, link.Rnti, place, process.Dropped);
        subframe.AddData(dci, link.Rnti, process.Block);
        return process.Octets;
    }

    private bool IsOwed(Connection link, long time) => link.Rnti != 0 && link.Bundles[_timing.AnswerTime(time)] is var bundle && bundle.Promised > bundle.Count;

    // How many more blocks a handset will surely be sent. Only one at a time can be sure of the room.
    private int Foreseen(Connection link, long time, int octets)
    {
        foreach (Connection other in connections)
        {
            if (IsOwed(other, time))
                return 0;
        }

        (int failed, int free) = (0, 0);
        foreach (HarqProcess process in link.Down)
            (failed, free) = (failed + (process.State == HarqState.Failed ? 1 : 0), free + (process.State == HarqState.Free ? 1 : 0));
        return failed + (int)Math.Min(free, link.Waiting(time) / octets);
    }
}

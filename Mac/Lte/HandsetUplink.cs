using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Mac.Lte;

/// <summary>A handset's synchronous uplink HARQ, TS 36.321 clause 5.4.2.</summary>
internal sealed class HandsetUplink(LteCell cell, int mostTransmissions, Bearer bearer)
{
    private readonly HarqTiming _timing = new(cell.Tdd);
    private readonly HarqProcess[] _processes = HarqProcess.Many(new HarqTiming(cell.Tdd).UplinkProcesses, TransportSizes.LargestOctets(cell.ResourceBlocks));
    private readonly Turn[] _turns = new Turn[new HarqTiming(cell.Tdd).UplinkProcesses];

    public long? Oldest => HarqProcess.Oldest(_processes);

    public void Clear()
    {
        Array.Clear(_turns);
        Array.ForEach(_processes, process => process.Clear());
    }

    /// <summary>Whether a PUSCH is to come after a subframe.</summary>
    public bool IsGrantedAfter(long time)
    {
        foreach (Turn turn in _turns)
        {
            if (turn.Time > time)
                return true;
        }

        return false;
    }

    public void ReadAnswers(long time, IDownlinkReader reader)
    {
        for (int n = 0; n < _processes.Length; n++)
        {
            HarqProcess process = _processes[n];
            if (process.State != HarqState.Waiting || _timing.PhichTime(process.LastSent) > time)
                continue;
            bool again = _timing.PhichTime(process.LastSent) == time && process.Transmissions < mostTransmissions
                && !reader.ReadPhich(PhichPlace.Of(cell, HarqTiming.Number(process.LastSent), process.Grant.Start, process.Grant.CyclicShift));
            (process.State, _turns[n]) = again ? (HarqState.Failed, new Turn(_timing.NextTurn(process.LastSent), process.Grant.Again, process.NewData, null)) : (HarqState.Free, _turns[n]);
        }
    }

    /// <summary>Takes a DCI of format 0, which overrides the PHICH.</summary>
    public void OnGrant(long time, Dci dci)
    {
        foreach (bool second in (ReadOnlySpan<bool>)[false, true])
        {
            if ((cell.Tdd?.Assignment == 0 && (dci.Dai & (second ? 1 : 2)) == 0) || _timing.Granted(time, second) is not long granted)
                continue;
            HarqProcess process = _processes[_timing.UplinkProcess(granted)];
            bool held = process.Octets > 0 && process.NewData == dci.NewData;
            if (Grant.Of(dci, cell.ResourceBlocks, held ? process.Grant : null) is not Grant grant)
                continue;
            _turns[_timing.UplinkProcess(granted)] = new(granted, grant, dci.NewData, dci.Dai + 1);
            process.State = held ? HarqState.Failed : HarqState.Free;
        }
    }

    /// <summary>The block for an uplink subframe; empty if there is none to send.</summary>
    /// <param name="time">Which.</param>
    /// <param name="grant">Where it goes.</param>
    /// <param name="index">The value of its grant's assignment index, if it had a DCI.</param>
    public ReadOnlySpan<byte> Take(long time, out Grant grant, out int? index)
    {
        HarqProcess process = _processes[_timing.UplinkProcess(time)];
        (long turn, grant, bool newData, index) = _turns[_timing.UplinkProcess(time)];
        if (turn != time || grant.Blocks == 0)
        {
            process.State = process.State == HarqState.Failed ? HarqState.Free : process.State;
            return default;
        }

        if (newData == process.NewData && grant.Octets == process.Octets)
        {
            bearer.CountRetransmission();
        }
        else
        {
            process.Begin(time, grant.Octets, newData);
            bearer.Write(new() { Control = grant.Octets > 2 ? 0 : null }, process.Block, uplink: true);
        }

        process.Send(time, grant);
        return process.Block;
    }

    private readonly record struct Turn(long Time, Grant Grant, bool NewData, int? Index);
}

using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte.Feedback;

namespace SdrStack.Mac.Lte;

/// <summary>A handset's MAC in one cell. Times count subframes from the start of a frame numbered 0.</summary>
internal sealed class HandsetMac
{
    // The subframes that a timing advance holds for, as SIB2 says.
    private const int AlignmentTime = 750;

    private readonly LteCell _cell;
    private readonly HarqTiming _timing;
    private readonly FeedbackScheme _scheme;
    private readonly FeedbackSender _feedback;
    private readonly Bundles _bundles;
    private readonly AccessClient _access;
    private readonly HandsetUplink _uplink;
    private readonly HarqProcess[] _processes;
    private readonly Random _random;
    private long _alignedAt;
    private int _rnti, _assignments;

    public HandsetMac(FeedbackScheme scheme, Bearer bearer, int seed)
    {
        (_scheme, _cell, _timing, Bearer, _random) = (scheme, scheme.Own.Cell, new(scheme.Own.Cell.Tdd), bearer, new(seed));
        (_feedback, _bundles, _access) = (new(scheme), new(_cell), new(_cell, scheme.Common, scheme.Own.Handset, _random));
        (_uplink, _processes) = (new(_cell, scheme.Own.Settings.Transmissions, bearer), HarqProcess.Many(_timing.DownlinkProcesses, 0));
    }

    public Bearer Bearer { get; }

    public bool IsConnected { get; private set; }

    /// <summary>The timing advance, in steps of <see cref="AccessResponse.AdvanceSeconds"/>.</summary>
    public int Advance { get; private set; }

    /// <summary>What it reports, from the PHY's latest measurement.</summary>
    public int Cqi { get; set; }

    public void Disconnect(long now)
    {
        IsConnected = false;
        _access.BackOff(now);
    }

    /// <summary>Takes each downlink subframe in turn.</summary>
    public void Receive(long time, IDownlinkReader reader)
    {
        if (IsConnected && time - _alignedAt > AlignmentTime)
            Disconnect(time);
        if (!IsConnected && _access.Receive(time, reader) is AccessResponse response)
        {
            (_rnti, Advance, _alignedAt) = (response.Rnti, response.Advance, time);
            Array.ForEach(_processes, process => process.Clear());
            _bundles.Clear();
            _uplink.Clear();
        }

        if (!IsConnected && _access.Response is null)
            return;
        _uplink.ReadAnswers(time, reader);
        bool assigned = !_cell.CarriesData(HarqTiming.Number(time));
        foreach ((Dci dci, int cce) in reader.Search(_rnti))
        {
            if (dci.Format == DciFormat.Format0 && IsConnected)
                _uplink.OnGrant(time, dci);
            else if (dci.Format != DciFormat.Format0 && !assigned)
                assigned = ReceiveBlock(time, dci, cce, reader);
        }
    }

    /// <summary>Takes each subframe in turn, and writes it if there is something to send.</summary>
    public void Send(long time, IUplinkWriter writer)
    {
        Bearer.Tick(time, _uplink.Oldest);
        if (!_timing.IsUplink(time))
            return;
        if (!IsConnected)
        {
            if (!Bearer.IsFinished)
                _access.Send(time, writer);
            return;
        }

        int? cqi = _scheme.Own.Reports(time) ? Cqi : null;
        if (_uplink.Take(time, out Grant grant, out int? index) is [_, ..] block)
            writer.SetPusch(grant, _rnti, block, _feedback.OnPusch(_bundles[time], _scheme.Settings.Dai == DaiMode.Off ? null : index, cqi));
        else
            _feedback.SendPucch(_bundles[time], _scheme.Own.MayRequest(time) && !_uplink.IsGrantedAfter(time) && Bearer.Waiting > 0, cqi, _rnti, writer);
    }

    // Returns whether the assignment made sense.
    private bool ReceiveBlock(long time, Dci dci, int cce, IDownlinkReader reader)
    {
        if (dci.Process >= _processes.Length || Assignment.Of(dci, _cell, HarqTiming.Number(time), _rnti, 8 * _processes[dci.Process].Octets) is not Assignment assignment)
            return false;
        HarqProcess process = _processes[dci.Process];
        bool fresh = dci.NewData != process.NewData || assignment.TransportBits != 8 * process.Octets || time - process.FirstSent > Bearer.LongestHarq, known = !fresh && process.State == HarqState.Free;
        if (fresh)
            process.Begin(time, assignment.TransportBits / 8, dci.NewData);

        // A block that seems to be known is tried alone all the same: after an unseen miss, the indicator has changed twice.
        ReadOnlySpan<byte> block = reader.ReadPdsch(assignment, _rnti, known ? null : new(dci.Process, fresh));
        bool spoilt = IsConnected && _scheme.Own.Settings.Spoil.Hits(++_assignments, _random), passed = !block.IsEmpty && !spoilt;
        process.State = passed || known ? HarqState.Free : HarqState.Failed;
        if (passed)
            Deliver(time, MacPdu.Read(block, uplink: false), process.FirstSent, known);
        if (!IsConnected)
            return true;
        Bundle bundle = _bundles[_timing.AnswerTime(time)];
        bundle.Add(bundle.PositionOf(time), dci.Dai, cce, dci.Process, passed || known);
        Bearer.CountReception(passed || known);
        return true;
    }

    private void Deliver(long time, MacPdu pdu, long firstSent, bool known)
    {
        if (!IsConnected && pdu.Request == _access.Request)
        {
            IsConnected = true;
            _access.Succeed();
            Bearer.Reset();
        }
        else if (!IsConnected && pdu.Request is not null)
        {
            _access.BackOff(time);
        }
        else if (IsConnected)
        {
            Bearer.Read(pdu.Sdu, firstSent - 4);
            (Advance, _alignedAt) = pdu.Control is int command ? (Math.Max(0, Advance + (known ? 0 : command - 31)), time) : (Advance, _alignedAt);
        }
    }
}

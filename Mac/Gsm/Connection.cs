using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Gsm;

/// <summary>The phases of a <see cref="Connection"/>, in order.</summary>
internal enum ConnectionPhase
{
    Free,

    /// <summary>An access burst was heard; its answer waits for a CCCH block.</summary>
    Requested,

    /// <summary>Answered. The first TLLI to arrive wins.</summary>
    Assigned,

    /// <summary>This and the next two repeat one message until the handset acknowledges it.</summary>
    Resolving,
    AssigningUplink,
    AssigningDownlink,
    Open,
    Releasing,

    /// <summary>Over, but its handset may not know yet, so its TFI and USFs stay unused.</summary>
    Quarantined,
}

/// <summary>The base station's side of one handset's uplink TBF and downlink TBF, which share a TFI and a lifetime.</summary>
internal sealed class Connection(int tfi)
{
    // All in radio blocks.
    private const int PollRoundTrip = 6, SilenceTimeout = 75, IdleTimeout = 100, LongestAckWait = 50, RequestTimeout = 15;

    // Data blocks from one acknowledgement to the next.
    private const int AckEvery = 12;

    private long _now, _since, _heard, _busy, _polled, _acked, _advanceSettles;
    private int _sentSincePoll, _receivedSinceAck, _firstTimeslot, _advance, _delays;
    private double _delaySum;
    private QualityMeter _quality;
    private bool _ackIsUrgent;
    private RequestReference _request;

    public ConnectionPhase Phase { get; private set; }

    public Subscriber? Owner { get; private set; }

    public UsfAllocation Usfs { get; private set; }

    /// <summary>Whether the handset has said that it has more to send.</summary>
    public bool WantsUplink { get; private set; }

    /// <summary>The block in which it was last asked for data. A poll does not count, since its answer takes the block.</summary>
    public long Granted { get; set; }

    public bool HasControl(bool canPoll) => Phase switch
    {
        >= ConnectionPhase.Resolving and <= ConnectionPhase.AssigningDownlink or ConnectionPhase.Releasing => canPoll && !AwaitsAnswer,
        ConnectionPhase.Open => _ackIsUrgent || _receivedSinceAck >= AckEvery || _now - _acked >= LongestAckWait,
        _ => false,
    };

    public bool HasData(bool canPoll) => Phase == ConnectionPhase.Open && (Owner!.Downlink.IsReady || (canPoll && Owner.Downlink.Oldest is not null && !AwaitsAnswer));

    private bool AwaitsAnswer => _now < _polled + PollRoundTrip;

    /// <summary>Whether the handset surely listens to a timeslot.</summary>
    public bool Uses(int timeslot) => Phase switch
    {
        >= ConnectionPhase.Assigned and <= ConnectionPhase.AssigningUplink => timeslot == _firstTimeslot,
        >= ConnectionPhase.AssigningDownlink and <= ConnectionPhase.Releasing => Usfs[timeslot] is not null,
        _ => false,
    };

    public void Request(RequestReference request, int advance, UsfAllocation usfs, int firstTimeslot)
    {
        (_request, _advance, Usfs, _firstTimeslot) = (request, advance, usfs, firstTimeslot);
        (_delays, _delaySum, _advanceSettles, _quality, WantsUplink) = (0, 0, 0, default, false);
        (_sentSincePoll, _receivedSinceAck, _ackIsUrgent) = (0, 0, false);
        Enter(ConnectionPhase.Requested);
    }

    public void WriteAssignment(int tsc, HopPattern pattern, ChannelSet cell, Span<byte> block)
    {
        new ImmediateAssignment(_request, _firstTimeslot, tsc, pattern, _advance, tfi, Usfs[_firstTimeslot]!.Value).Write(block, cell);
        Enter(ConnectionPhase.Assigned);
    }

    public void Tick(RadioBlock now)
    {
        _now = now.Count;
        long age = _now - _since;
        switch (Phase)
        {
            case ConnectionPhase.Requested when age > RequestTimeout:
            case ConnectionPhase.Assigned when age > Rlc.ContentionTimeout:
            case ConnectionPhase.Quarantined when age > Rlc.GrantTimeout + PollRoundTrip:
                Close(ConnectionPhase.Free);
                break;
            case >= ConnectionPhase.Resolving and <= ConnectionPhase.Releasing when _now - _heard > SilenceTimeout:
                Abandon(ConnectionPhase.Quarantined);
                break;
            case ConnectionPhase.Open:
                _busy = Owner!.Downlink.IsIdle ? _busy : _now;
                if (Owner.IsFinished || _now - _busy > IdleTimeout || Owner.Downlink.IsStuck(Owner.DownlinkScheme.Scheme))
                    Enter(ConnectionPhase.Releasing);
                break;
        }
    }

    /// <summary>Gives the connection to the handset whose TLLI came first, and ends any other that it had.</summary>
    public void Bind(Subscriber owner)
    {
        owner.Connection?.Abandon(ConnectionPhase.Free);
        (Owner, owner.Connection) = (owner, this);
        owner.Downlink.Reset();
        owner.Uplink.Reset();
        Enter(ConnectionPhase.Resolving);
    }

    /// <returns>Whether the message polls.</returns>
    public bool WriteControl(Span<byte> block)
    {
        Subscriber owner = Owner!;
        if (Phase == ConnectionPhase.AssigningUplink)
            new UplinkAssignment(owner.Tlli, owner.UplinkScheme.Scheme, tfi, Usfs).Write(block);
        else if (Phase == ConnectionPhase.AssigningDownlink)
            new DownlinkAssignment(owner.Tlli, Usfs.Timeslots, tfi).Write(block);
        else
            WriteAck(owner, block);
        _polled = Phase == ConnectionPhase.Open ? _polled : _now;
        return Phase != ConnectionPhase.Open;
    }

    public (CodingScheme Scheme, bool Polls) WriteData(Span<byte> block, bool canPoll)
    {
        ArqSender sender = Owner!.Downlink;
        ArqBlock sent = sender.Next(_now, Owner.DownlinkScheme.Scheme, withTlli: false) ?? sender.Repeat(_now, _now)!;
        CodingScheme scheme = sent.Scheme();
        new DataBlock { Tfi = tfi, Sequence = (int)(sent.Sequence % DataBlock.SequenceNumbers), EndsPdu = sent.EndsPdu, Payload = sent.Payload }
            .Write(scheme, block);

        // The first block polls too, so that the handset's report of quality comes early.
        bool polls = (++_sentSincePoll >= AckEvery || sent.Sequence == 0 || (!sender.IsReady && !AwaitsAnswer)) && canPoll;
        if (polls)
            (_sentSincePoll, _polled) = (0, _now);
        return (scheme, polls);
    }

    /// <param name="received">A block that this connection's USF granted.</param>
    /// <param name="polledIn">The phase in which a poll reserved the block, if one did.</param>
    public void OnBlock(in ReceivedBlock received, ConnectionPhase? polledIn)
    {
        if (Owner is not Subscriber owner)
            return;
        owner.Uplink.Stream.Counters.Blocks++;
        _quality.Add(received.BitErrorRate);
        if (received.Octets.IsEmpty)
        {
            owner.Uplink.Stream.Counters.BlockErrors++;
            // Noise alone means that the handset missed its USF, which says nothing about the uplink.
            if (polledIn is not null || received.BitErrorRate is null)
                return;

            // It may have been the handset's last data, which only an acknowledgement will bring again soon.
            owner.UplinkScheme.OnOutcome((int)received.Scheme, false);
            (WantsUplink, _receivedSinceAck) = (true, _receivedSinceAck + 1);
            return;
        }

        if (!(MacHeader.IsData(received.Octets) ? OnData(owner, received) : OnControl(owner, received, polledIn)))
            return;
        _heard = _now;
        if (received.Block.Count >= _advanceSettles)
            (_delays, _delaySum) = (_delays + 1, _delaySum + received.Delay);
    }

    private bool OnData(Subscriber owner, in ReceivedBlock received)
    {
        if (!DataBlock.TryRead(received.Scheme, received.Octets, uplink: true, out DataBlock data) || data.Tfi != tfi || (data.Tlli ?? owner.Tlli) != owner.Tlli)
            return false;
        bool isNew = owner.Uplink.Accept(data.Sequence, data.Payload, data.EndsPdu);
        owner.UplinkScheme.OnOutcome((int)received.Scheme, true);
        (WantsUplink, _busy) = (data.Countdown > 0, _now);
        _ackIsUrgent |= !isNew || !WantsUplink;
        _receivedSinceAck++;
        return true;
    }

    private bool OnControl(Subscriber owner, in ReceivedBlock received, ConnectionPhase? polledIn)
    {
        if (DownlinkAck.Read(received.Octets) is DownlinkAck ack && ack.Tfi == tfi)
        {
            owner.Downlink.Acknowledge(ack.Ack, received.Block.After(-2));
            owner.DownlinkScheme.OnQuality(ack.Quality);
            return true;
        }

        if (TlliMessage.Read(received.Octets, UplinkMessage.Dummy) == owner.Tlli)
        {
            _ackIsUrgent |= _receivedSinceAck > 0;
            WantsUplink = false;
            return true;
        }

        if (TlliMessage.Read(received.Octets, UplinkMessage.ControlAck) != owner.Tlli)
            return false;
        if (polledIn != Phase || Phase == ConnectionPhase.Open)
            return true;
        if (Phase == ConnectionPhase.Releasing)
            Close(ConnectionPhase.Free);
        else
            Enter(Phase == ConnectionPhase.Resolving && Usfs.Timeslots == 1 << _firstTimeslot ? ConnectionPhase.AssigningDownlink : Phase + 1);
        return true;
    }

    private void WriteAck(Subscriber owner, Span<byte> block)
    {
        if (_delays >= 4)
        {
            // The advance is sent whole each time, so a lost message is made good by the next. Until then a handset
            // may still use the old one, which is why it moves by single symbols.
            double late = _delaySum / _delays;
            int step = Math.Abs(late) > 0.75 ? Math.Sign(late) : 0;
            _advance = Math.Clamp(_advance + step, 0, GsmTiming.LargestAdvance);
            (_delays, _delaySum, _advanceSettles) = (0, 0, _now + 2);
        }

        owner.UplinkScheme.OnQuality(_quality.RxQual);
        AckDescription ack = owner.Uplink.Describe(final: Phase == ConnectionPhase.Releasing);
        new UplinkAck(tfi, owner.UplinkScheme.Scheme, ack, owner.Tlli, _advance).Write(block);
        (_acked, _receivedSinceAck, _ackIsUrgent) = (_now, 0, false);
    }

    /// <summary>Ends it without the handset's leave.</summary>
    public void Abandon(ConnectionPhase phase)
    {
        Owner?.DownlinkScheme.Restart();
        Owner?.UplinkScheme.Restart();
        Close(phase);
    }

    private void Close(ConnectionPhase phase)
    {
        Owner?.Connection = null;
        Owner = null;
        Enter(phase);
    }

    private void Enter(ConnectionPhase phase) => (Phase, _since, _heard, _busy, _polled) = (phase, _now, _now, _now, _now - PollRoundTrip);
}

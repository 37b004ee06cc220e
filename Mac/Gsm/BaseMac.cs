using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Mac.Gsm.Extended;

namespace SdrStack.Mac.Gsm;

/// <summary>A GPRS cell's MAC: broadcast, paging, access, and the downlink blocks and USFs of every packet timeslot.</summary>
internal sealed class BaseMac
{
    public const int MostHandsets = 16, HandsetsPerTimeslot = 7;

    private const int Tfis = 32, GrantsKept = 16;

    // A handset with nothing to send is asked again after this many blocks: soon if the uplink is free, late if not.
    private const int AskSoon = 4, AskLate = 20;

    private readonly SystemInformation _broadcast;
    private readonly HopPattern _pattern;
    private readonly int _tsc, _timeslots, _timeslotsEach;
    private readonly Subscriber[] _subscribers;
    private readonly Connection[] _connections = [.. Enumerable.Range(0, Tfis).Select(tfi => new Connection(tfi))];
    private readonly Grant[,] _grants = new Grant[GrantsKept, TdmaFrame.Timeslots];
    private RadioBlock _now = new(-1);
    private long _downlinkLevel, _uplinkLevel;
    private int _nextPaged, _nextTfi, _nextControl;

    /// <param name="broadcast">What the BCCH says.</param>
    /// <param name="bsic">The cell's identity code.</param>
    /// <param name="timeslots">One bit for each packet timeslot.</param>
    /// <param name="pattern">Their carriers.</param>
    /// <param name="subscribers">The only handsets that are served.</param>
    /// <param name="extended">How extended coverage is offered, if it is.</param>
    public BaseMac(SystemInformation broadcast, Bsic bsic, int timeslots, HopPattern pattern, Subscriber[] subscribers, ExtendedSettings? extended)
    {
        Extended = extended is null ? null : new(extended, subscribers);
        (_broadcast, _tsc, _timeslots, _pattern, _subscribers) = (broadcast, bsic.Bcc, timeslots, pattern, subscribers);
        _timeslotsEach = Math.Max(1, HandsetsPerTimeslot * int.PopCount(timeslots) / Math.Max(1, subscribers.Length));
    }

    public IReadOnlyList<Subscriber> Subscribers => _subscribers;

    public ExtendedScheduler? Extended { get; }

    /// <summary>Writes the BCCH or CCCH block that starts in a frame.</summary>
    public void WriteBeaconBlock(TdmaFrame frame, Span<byte> block)
    {
        Tick(frame.Block);
        if (frame.Beacon == BeaconRole.Bcch)
            _broadcast.Write(frame.Tc, block);
        else if (Array.Find(_connections, connection => connection.Phase == ConnectionPhase.Requested) is Connection requested)
            requested.WriteAssignment(_tsc, _pattern, _broadcast.Channels, block);
        else
            PagingRequest.Write(NextToPage(), block);
    }

    /// <param name="frame">When the burst came.</param>
    /// <param name="request">What it said.</param>
    /// <param name="delay">How many symbols late it was.</param>
    public void OnAccess(TdmaFrame frame, int request, double delay)
    {
        if (!RequestReference.IsOnePhaseAccess(request))
            return;
        UsfAllocation usfs = default;
        int first = -1;
        for (int count = 0; count < _timeslotsEach && LeastUsed(_timeslots & ~usfs.Timeslots) is (int timeslot, int usf); count++)
            (usfs, first) = (usfs.With(timeslot, usf), first < 0 ? timeslot : first);
        for (int tries = 0; first >= 0 && tries < Tfis; tries++)
        {
            Connection connection = _connections[_nextTfi++ % Tfis];
            if (connection.Phase != ConnectionPhase.Free)
                continue;
            connection.Request(RequestReference.Of(request, frame), Math.Clamp((int)Math.Round(delay), 0, GsmTiming.LargestAdvance), usfs, first);
            break;
        }

        _nextTfi %= Tfis;
    }

    /// <summary>If a packet timeslot's next downlink block is a copy of the repeated one, the USF that it is to carry.</summary>
    public int? UsfForRepeatedBlock(RadioBlock block, int timeslot)
    {
        Tick(block);
        return Extended?.OwnsDownlink(block, timeslot) == true ? GrantUplink(block.After(1), timeslot) : null;
    }

    /// <summary>Otherwise writes that block, with the USF for the uplink block after it.</summary>
    public CodingScheme WritePacketBlock(RadioBlock block, int timeslot, Span<byte> octets)
    {
        Tick(block);
        (CodingScheme scheme, bool polls) = (CodingScheme.Cs1, false);
        bool canPoll = Extended?.UplinkAt(block.After(MacHeader.PollDelay), timeslot) is null;
        Connection? addressed = NextWithControl(timeslot, canPoll);
        if (addressed is not null)
            polls = addressed.WriteControl(octets);
        else if ((addressed = NextWithData(timeslot, canPoll)) is not null)
            (scheme, polls) = addressed.WriteData(octets, canPoll);
        else
            MacHeader.WriteDownlinkDummy(octets);

        if (polls)
            Reserve(block.After(MacHeader.PollDelay), timeslot, addressed, addressed!.Phase);
        MacHeader.Stamp(octets, GrantUplink(block.After(1), timeslot), polls);
        return scheme;
    }

    /// <summary>Whether any handset was granted an uplink block.</summary>
    public bool Expects(RadioBlock block, int timeslot) => GrantOf(block, timeslot).To is not null;

    public void OnPacketBlock(in ReceivedBlock received)
    {
        if (GrantOf(received.Block, received.Timeslot) is not (_, Connection connection, var polledIn))
            return;
        if (connection.Phase == ConnectionPhase.Assigned && !received.Octets.IsEmpty)
        {
            uint? tlli = DataBlock.TryRead(received.Scheme, received.Octets, uplink: true, out DataBlock data)
                ? data.Tlli
                : TlliMessage.Read(received.Octets, UplinkMessage.Dummy);
            foreach (Subscriber subscriber in _subscribers)
            {
                if (subscriber.Tlli == tlli)
                    connection.Bind(subscriber);
            }
        }

        connection.OnBlock(received, polledIn);
    }

    private void Tick(RadioBlock block)
    {
        if (block.Count <= _now.Count)
            return;
        _now = block;
        bool sharing = false;
        foreach (Connection connection in _connections)
        {
            connection.Tick(block);
            sharing |= connection.Phase is > ConnectionPhase.Free and < ConnectionPhase.Quarantined && (connection.Usfs.Timeslots & Extended?.Settings.Timeslots) > 0;
        }

        Extended?.Tick(block, sharing);
    }

    private uint? NextToPage()
    {
        for (int tries = 0; tries < _subscribers.Length; tries++)
        {
            Subscriber subscriber = _subscribers[_nextPaged = (_nextPaged + 1) % _subscribers.Length];
            if (subscriber.Connection is null && !subscriber.Downlink.IsIdle)
                return subscriber.Tlli;
        }

        return null;
    }

    // Among some timeslots, the one with the fewest USFs taken, and its lowest free one.
    private (int Timeslot, int Usf)? LeastUsed(int timeslots)
    {
        (int Timeslot, int Usf)? best = null;
        for (int timeslot = 0, fewest = HandsetsPerTimeslot; timeslot < TdmaFrame.Timeslots; timeslot++)
        {
            int taken = 0;
            foreach (Connection connection in _connections)
                taken |= connection.Phase != ConnectionPhase.Free && connection.Usfs[timeslot] is int usf ? 1 << usf : 0;
            if ((timeslots >> timeslot & 1) != 0 && int.PopCount(taken) < fewest)
                (best, fewest) = ((timeslot, int.TrailingZeroCount(~taken)), int.PopCount(taken));
        }

        return best;
    }

    private Connection? NextWithControl(int timeslot, bool canPoll)
    {
        for (int tries = 0; tries < Tfis; tries++)
        {
            Connection connection = _connections[_nextControl = (_nextControl + 1) % Tfis];
            if (connection.Uses(timeslot) && connection.HasControl(canPoll))
                return connection;
        }

        return null;
    }

    private Connection? NextWithData(int timeslot, bool canPoll)
    {
        Subscriber? best = null;
        foreach (Subscriber subscriber in _subscribers)
        {
            if (subscriber.Connection is Connection connection && connection.Uses(timeslot) && connection.HasData(canPoll)
                && (best is null || subscriber.DownlinkShare.Served < best.DownlinkShare.Served))
            {
                best = subscriber;
            }
        }

        best?.DownlinkShare.Serve(ref _downlinkLevel);
        return best?.Connection;
    }

    // A polled handset is also given the block by its USF, so that no handset ever sends without one.
    private int GrantUplink(RadioBlock block, int timeslot)
    {
        if (Extended?.UplinkAt(block, timeslot) is not null)
            return MacHeader.FreeUsf;
        Connection? chosen = GrantOf(block, timeslot).To;
        if (chosen?.Uses(timeslot) != true)
        {
            Reserve(block, timeslot, chosen = ChooseSender(timeslot), null);
            chosen?.Granted = _now.Count;
        }

        return chosen?.Usfs[timeslot] ?? MacHeader.FreeUsf;
    }

    private Connection? ChooseSender(int timeslot)
    {
        Connection? neediest = null, longestUnasked = null;
        foreach (Connection connection in _connections)
        {
            if (!connection.Uses(timeslot))
                continue;
            if (connection.Phase == ConnectionPhase.Assigned && _now.Count - connection.Granted >= AskSoon)
                return connection;
            if (connection.Granted < (longestUnasked?.Granted ?? long.MaxValue))
                longestUnasked = connection;
            if (connection is { WantsUplink: true, Phase: ConnectionPhase.Open, Owner: Subscriber owner }
                && owner.UplinkShare.Served < (neediest?.Owner!.UplinkShare.Served ?? long.MaxValue))
            {
                neediest = connection;
            }
        }

        Connection? chosen = _now.Count - longestUnasked?.Granted >= (neediest is null ? AskSoon : AskLate) ? longestUnasked : neediest;
        if (chosen is { WantsUplink: true })
            chosen.Owner?.UplinkShare.Serve(ref _uplinkLevel);
        return chosen;
    }

    private void Reserve(RadioBlock block, int timeslot, Connection? connection, ConnectionPhase? polledIn) =>
        _grants[block.Count % GrantsKept, timeslot] = new(block, connection, polledIn);

    private Grant GrantOf(RadioBlock block, int timeslot) =>
        _grants[block.Count % GrantsKept, timeslot] is var grant && grant.Block == block ? grant : default;

    private readonly record struct Grant(RadioBlock Block, Connection? To, ConnectionPhase? PolledIn);
}

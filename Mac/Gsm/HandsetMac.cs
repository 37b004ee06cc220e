using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Gsm;

/// <summary>The phases of a <see cref="HandsetMac"/>, in order.</summary>
internal enum HandsetPhase
{
    /// <summary>No cell of the handset's own network has been read.</summary>
    Searching,
    Idle,
    Accessing,

    /// <summary>Holds an assignment that another handset may hold too.</summary>
    Contending,
    Connected,

    /// <summary>Released, but still there in case its last acknowledgement was lost.</summary>
    Released,
}

/// <summary>A GPRS handset's MAC: camping, random access, and one TBF each way.</summary>
/// <param name="number">The handset's provisioned identity.</param>
/// <param name="network">The only network that it transmits to.</param>
/// <param name="uplink">What it sends.</param>
/// <param name="downlink">What it receives.</param>
/// <param name="random">Gives a number below its argument.</param>
/// <param name="reaches">Whether an ARFCN is inside the handset's stream.</param>
internal sealed class HandsetMac(int number, Plmn network, StreamSender uplink, StreamReceiver downlink, Func<int, int> random, Func<int, bool> reaches)
{
    // In radio blocks.
    private const int RepeatAfter = 12, Linger = 20;

    // In frames: longer than the cell holds a request before it answers.
    private const int AnswerWait = 76;

    private readonly uint _tlli = Rlc.Identity(number);
    private readonly ArqSender _sender = new(uplink, DataBlock.Window, DataBlock.LargestPayload);
    private readonly ArqReceiver _receiver = new(downlink, DataBlock.Window, DataBlock.LargestPayload);
    private readonly RadioBlock[] _granted = new RadioBlock[TdmaFrame.Timeslots];
    private readonly (RadioBlock Block, bool ByData)[,] _polls = new (RadioBlock, bool)[MacHeader.PollDelay + 1, TdmaFrame.Timeslots];
    private UsfAllocation _usfs;
    private RequestReference? _request;
    private CodingScheme _scheme;
    private long _now, _deadline, _nextAccess;
    private int _uplinkTfi;
    private int? _downlinkTfi;
    private QualityMeter _quality;
    private ChannelSet _channels;
    private bool _paged, _spreading, _awaitsChannels;

    public HandsetPhase Phase { get; private set; }

    /// <summary>The network of the last cell that named one, whether or not it is ours.</summary>
    public Plmn? NetworkSeen { get; private set; }

    /// <summary>One bit for each packet timeslot to listen to.</summary>
    public int Timeslots => Phase >= HandsetPhase.Contending ? _usfs.Timeslots : 0;

    public int Tsc { get; private set; }

    /// <summary>The carriers of its packet timeslots, as the last assignment gave them.</summary>
    public HopPattern Pattern { get; private set; }

    /// <summary>A carrier outside its stream for which it had to refuse the last assignment, if it had to.</summary>
    public int? OutOfReach { get; private set; }

    /// <summary>In symbols.</summary>
    public int TimingAdvance { get; private set; }

    /// <summary>Whether both streams have ended and the cell has been left.</summary>
    public bool IsFinished => uplink.IsFinished && downlink.IsFinished && Phase <= HandsetPhase.Idle;

    /// <summary>The cell is gone, or its frame numbers have jumped.</summary>
    public void OnCellLost()
    {
        Leave();
        (Phase, _nextAccess, _channels, _awaitsChannels) = (HandsetPhase.Searching, 0, default, false);
        Array.Clear(_granted);
    }

    public void OnBeaconBlock(ReadOnlySpan<byte> block)
    {
        if (SystemInformation.ReadIdentity(block) is (LocationArea area, _))
        {
            NetworkSeen = area.Network;
            if (area.Network != network)
                OnCellLost();
            else if (Phase == HandsetPhase.Searching)
                Phase = HandsetPhase.Idle;
        }
        else if (SystemInformation.ReadChannels(block) is ChannelSet channels)
        {
            (_channels, _awaitsChannels) = (channels, false);
        }
        else if (Phase == HandsetPhase.Accessing && ImmediateAssignment.Read(block, _channels) is ImmediateAssignment assignment && assignment.Request == _request)
        {
            OnAssignment(assignment);
        }
        else if (Phase == HandsetPhase.Idle && PagingRequest.Read(block) == _tlli)
        {
            _paged = true;
        }
    }

    /// <summary>Called for every frame's RACH slot. It is also the MAC's clock.</summary>
    /// <returns>The channel request to send in it, if any.</returns>
    public byte? NextAccess(TdmaFrame frame)
    {
        _now = frame.Block.Count;
        if (Phase >= HandsetPhase.Contending && _now > _deadline)
            Leave();
        if (Phase == HandsetPhase.Idle && (_paged || !_sender.IsIdle))
            (Phase, _request, _spreading) = (HandsetPhase.Accessing, null, true);
        if (Phase != HandsetPhase.Accessing || _awaitsChannels)
            return null;
        if (_spreading)
            (_nextAccess, _spreading) = (frame.Count + random(SystemInformation.AccessSpread), false);
        if (frame.Count < _nextAccess)
            return null;
        int request = RequestReference.OnePhaseAccess + random(7);
        _request = RequestReference.Of(request, frame);
        _nextAccess = frame.Count + AnswerWait + random(SystemInformation.AccessSpread);
        return (byte)request;
    }

    public void OnPacketBlock(in ReceivedBlock received)
    {
        if (Phase < HandsetPhase.Contending)
            return;
        if (Phase != HandsetPhase.Released)
        {
            downlink.Counters.CountHeard(!received.Octets.IsEmpty);
        }

        _quality.Add(received.BitErrorRate);
        if (received.Usf is int usf && usf == _usfs[received.Timeslot])
        {
            _granted[received.Timeslot] = received.Block.After(1);
            _deadline = Phase == HandsetPhase.Connected ? _now + Rlc.GrantTimeout : _deadline;
        }

        if (received.Octets.IsEmpty)
            return;
        bool isData = MacHeader.IsData(received.Octets);
        if ((isData ? OnData(received) : OnControl(received)) && MacHeader.Polls(received.Octets))
        {
            RadioBlock answer = received.Block.After(MacHeader.PollDelay);
            _polls[answer.Count % _polls.GetLength(0), received.Timeslot] = (answer, isData);
        }
    }

    /// <returns>Null, with nothing written, unless the handset's USF has granted it this block.</returns>
    public CodingScheme? WritePacketBlock(RadioBlock block, int timeslot, Span<byte> octets)
    {
        if (Phase < HandsetPhase.Contending || _granted[timeslot] != block)
            return null;
        (RadioBlock polled, bool byData) = _polls[block.Count % _polls.GetLength(0), timeslot];
        if (polled == block && byData)
            new DownlinkAck(_downlinkTfi!.Value, _receiver.Describe(), _quality.RxQual).Write(octets);
        else if (polled == block)
            TlliMessage.Write(octets, UplinkMessage.ControlAck, _tlli);
        else if (Phase == HandsetPhase.Released)
            return null;
        else if (WriteData(block, octets) is CodingScheme scheme)
            return scheme;
        else
            TlliMessage.Write(octets, UplinkMessage.Dummy, _tlli);
        return CodingScheme.Cs1;
    }

    private void OnAssignment(ImmediateAssignment assignment)
    {
        ChannelSet carriers = assignment.Pattern.Carriers;
        OutOfReach = null;
        for (int index = 0; index < carriers.Count; index++)
            OutOfReach = reaches(carriers.At(index)) ? OutOfReach : carriers.At(index);

        // Asking again is of no use before the next System Information 1.
        if (carriers.Count == 0 || OutOfReach is not null)
        {
            (_awaitsChannels, _spreading) = (true, true);
            return;
        }

        (_usfs, Pattern) = (default(UsfAllocation).With(assignment.Timeslot, assignment.Usf), assignment.Pattern);
        (Tsc, TimingAdvance, _uplinkTfi, _downlinkTfi, _scheme) = (assignment.Tsc, assignment.TimingAdvance, assignment.Tfi, null, CodingScheme.Cs1);
        (Phase, _deadline, _paged, _quality) = (HandsetPhase.Contending, _now + Rlc.ContentionTimeout, false, default);
        _sender.Reset();
        _receiver.Reset();
        Array.Clear(_polls);
    }

    private CodingScheme? WriteData(RadioBlock block, Span<byte> octets)
    {
        ArqBlock? sent = _sender.Next(block.Count, _scheme, withTlli: Phase == HandsetPhase.Contending) ?? _sender.Repeat(block.Count, block.Count - RepeatAfter);
        if (sent is null)
            return null;
        long left = 1 + (uplink.Waiting / (DataBlock.Capacity(_scheme, false) * int.PopCount(_usfs.Timeslots)));
        new DataBlock
        {
            Tfi = _uplinkTfi,
            Sequence = (int)(sent.Sequence % DataBlock.SequenceNumbers),
            Countdown = !_sender.IsReady ? 0 : left > SystemInformation.RoundTripBlocks ? DataBlock.NoCountdown : (int)left,
            Tlli = sent.HasTlli() ? _tlli : null,
            EndsPdu = sent.EndsPdu,
            Payload = sent.Payload,
        }.Write(sent.Scheme(), octets);
        return sent.Scheme();
    }

    // These two return whether the block was for this handset.
    private bool OnData(in ReceivedBlock received)
    {
        if (Phase != HandsetPhase.Connected || !DataBlock.TryRead(received.Scheme, received.Octets, uplink: false, out DataBlock data) || data.Tfi != _downlinkTfi)
            return false;
        _receiver.Accept(data.Sequence, data.Payload, data.EndsPdu);
        return true;
    }

    private bool OnControl(in ReceivedBlock received)
    {
        if (UplinkAck.Read(received.Octets) is UplinkAck ack && ack.Tfi == _uplinkTfi)
            return OnAck(ack, received.Block);
        if (Phase != HandsetPhase.Connected)
            return false;
        if (UplinkAssignment.Read(received.Octets) is UplinkAssignment up && up.Tlli == _tlli && up.Usfs.Timeslots != 0)
            (_usfs, _uplinkTfi, _scheme) = (up.Usfs, up.Tfi, up.Scheme);
        else if (DownlinkAssignment.Read(received.Octets) is DownlinkAssignment down && down.Tlli == _tlli)
            _downlinkTfi = down.Tfi;
        else
            return false;
        return true;
    }

    private bool OnAck(UplinkAck ack, RadioBlock block)
    {
        if (ack.Tlli != _tlli)
        {
            Leave();
            return false;
        }

        _sender.Acknowledge(ack.Ack, block.After(-SystemInformation.RoundTripBlocks));
        (_scheme, TimingAdvance) = (ack.Scheme, ack.TimingAdvance ?? TimingAdvance);
        (Phase, _deadline) = ack.Ack.Final ? (HandsetPhase.Released, _now + Linger) : (HandsetPhase.Connected, _now + Rlc.GrantTimeout);
        if (!ack.Ack.Final && _sender.IsStuck(_scheme))
            Leave();
        return Phase != HandsetPhase.Idle;
    }

    private void Leave()
    {
        // Outside a connection the streams may be in another MAC's hands.
        if (Phase >= HandsetPhase.Contending)
            _sender.Reset();
        Phase = HandsetPhase.Idle;
    }
}

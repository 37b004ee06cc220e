using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Gsm.Extended;

/// <summary>The phases of an <see cref="ExtendedHandsetMac"/>, in order.</summary>
internal enum ExtendedPhase
{
    /// <summary>No broadcast of the handset's own network has been read.</summary>
    Searching,
    Accessing,
    Connected,

    /// <summary>Both streams have ended.</summary>
    Released,

    /// <summary>The GPRS MAC has the streams.</summary>
    Redirected,
}

/// <summary>A handset's MAC in extended coverage. It connects as soon as it can, and stays so until both streams have ended.</summary>
/// <param name="number">The handset's provisioned identity.</param>
/// <param name="network">The only network that it transmits to.</param>
/// <param name="uplink">What it sends.</param>
/// <param name="downlink">What it receives.</param>
/// <param name="random">Gives a number below its argument.</param>
internal sealed class ExtendedHandsetMac(int number, Plmn network, StreamSender uplink, StreamReceiver downlink, Func<int, int> random)
{
    // In radio blocks. The cell may be busy with other handsets' longest blocks for this long.
    private const int SilenceTimeout = 1000, ShortestAnswerWait = 25;

    // The Es/N0 that the copies of an access burst should add up to.
    private const double AccessSnr = 1.6;

    private readonly ExtendedArq _arq = new(uplink, downlink);
    private readonly (RadioBlock Start, CoverageClass Class, bool ByCommand)[] _grants = new (RadioBlock, CoverageClass, bool)[4];
    private ExtendedAccess _request;
    private long _now, _heard, _accessStart, _retry, _busyUntil;
    private int _tries, _nextGrant;
    private byte? _connection;

    public ExtendedPhase Phase { get; private set; }

    public Plmn? NetworkSeen { get; private set; }

    /// <summary>One bit for each timeslot of repeated blocks.</summary>
    public int Timeslots { get; private set; }

    public int TimingAdvance { get; private set; }

    /// <summary>The Es/N0 of one downlink burst, as a plain ratio, which the PHY keeps up to date.</summary>
    public double Snr { get; set; }

    /// <summary>Whether both streams have ended, and the last answer has been sent.</summary>
    public bool IsFinished => uplink.IsFinished && downlink.IsFinished && Phase != ExtendedPhase.Connected && _now > _busyUntil + 1;

    public void OnCellLost()
    {
        (Phase, Timeslots, _connection, _busyUntil) = (Phase > ExtendedPhase.Connected ? Phase : ExtendedPhase.Searching, 0, null, 0);
        Array.Clear(_grants);
    }

    public void OnBroadcast(ExtendedBroadcast broadcast)
    {
        NetworkSeen = broadcast.Area.Network;
        Timeslots = NetworkSeen == network ? broadcast.Timeslots : 0;
        if (Phase == ExtendedPhase.Searching)
            Resume();
    }

    /// <summary>Starts to ask for a connection, as when GPRS has failed.</summary>
    public void Resume() => (Phase, _tries, _retry, _accessStart) = (Timeslots == 0 ? ExtendedPhase.Searching : ExtendedPhase.Accessing, 0, 0, long.MinValue / 2);

    /// <summary>Called for every frame's EC-RACH slot. It is also the MAC's clock.</summary>
    /// <returns>The request to send in it, if any, and whether this is its first copy.</returns>
    public (ExtendedAccess Request, bool First)? NextAccess(TdmaFrame frame)
    {
        _now = frame.Block.Count;
        if (Phase == ExtendedPhase.Connected && _now - _heard > SilenceTimeout)
            Resume();
        if (Phase != ExtendedPhase.Accessing)
            return null;
        if (_now >= _retry)
        {
            // Every second try is made with more copies, and asks for more.
            int level = 0;
            while (level < ExtendedAccess.Copies.Length - 1 && ExtendedAccess.Copies[level] * Snr < AccessSnr)
                level++;
            _request = new(number, new(Math.Min(Wanted.Index + (_tries / 2), CoverageClass.Count - 1)), Math.Min(level + (_tries / 2), ExtendedAccess.Copies.Length - 1));
            int copies = ExtendedAccess.Copies[_request.Level];
            _accessStart = ((frame.Count / copies) + 1 + random(1 + Math.Min(2 * _tries++, 8))) * copies;
            _retry = new TdmaFrame(_accessStart + copies).Block.Count + ShortestAnswerWait + (4 * _request.Wanted.Blocks(Timeslots));
        }

        return frame.Count >= _accessStart && frame.Count < _accessStart + ExtendedAccess.Copies[_request.Level] ? (_request, frame.Count == _accessStart) : null;
    }

    /// <param name="end">The radio block after its last.</param>
    /// <param name="block">A downlink block for any handset.</param>
    public void OnBlock(RadioBlock end, ReadOnlySpan<byte> block)
    {
        var header = DownlinkHeader.Read(block);
        ReadOnlySpan<byte> body = block[DownlinkHeader.Octets..];
        if (header.Handset != number || Timeslots == 0 || (header.Arq.Kind == BodyKind.Control ? !OnCommand(ExtendedCommand.Read(body), PduHeader.Read(body[ExtendedCommand.Octets..])) : Phase != ExtendedPhase.Connected))
            return;
        downlink.Counters.Blocks++;
        _heard = end.Count;
        if (Phase == ExtendedPhase.Connected)
            _arq.Read(header.Arq, body, end.Count - header.Class.Blocks(Timeslots) - 1);
        if (header.Arq.Kind == BodyKind.Control && ExtendedCommand.Read(body).Kind is not CommandKind.Assign and var kind)
            Phase = kind == CommandKind.Release ? ExtendedPhase.Released : ExtendedPhase.Redirected;
        if (header.Grant is not CoverageClass granted || granted.Blocks(Timeslots) == 0)
            return;
        _grants[_nextGrant = (_nextGrant + 1) % _grants.Length] = (end.After(DownlinkHeader.GrantDelay), granted, header.Arq.Kind == BodyKind.Control);
        _busyUntil = end.Count + DownlinkHeader.GrantDelay + granted.Blocks(Timeslots);
    }

    /// <summary>Writes the block that was granted from a radio block on, if one was.</summary>
    /// <returns>The radio block after its last.</returns>
    public RadioBlock? WriteBlock(RadioBlock start, Span<byte> block)
    {
        foreach ((RadioBlock granted, CoverageClass copies, bool byCommand) in _grants)
        {
            if (granted != start || Phase < ExtendedPhase.Connected)
                continue;
            RadioBlock end = start.After(copies.Blocks(Timeslots));
            block.Clear();
            PduHeader? reached = byCommand && Phase == ExtendedPhase.Connected ? downlink.Reached : null;
            reached?.Write(block[UplinkHeader.Octets..]);
            ArqFields fields = Phase != ExtendedPhase.Connected ? _arq.Report(BodyKind.Control) : reached is null ? _arq.Write(end.Count, block[UplinkHeader.Octets..]) : _arq.Report(BodyKind.Empty);
            new UplinkHeader(Wanted, Phase == ExtendedPhase.Connected && !_arq.Sender.IsIdle, fields).Write(block);
            return end;
        }

        return null;
    }

    private CoverageClass Wanted => ClassSelector.For(ClassSelector.BurstsFor(Snr));

    // Returns whether the command belongs to the connection that the handset now has.
    private bool OnCommand(ExtendedCommand command, PduHeader reached)
    {
        if (command.Connection == _connection)
            return Phase > ExtendedPhase.Accessing;
        if (Phase is not (ExtendedPhase.Accessing or ExtendedPhase.Connected) || command.Kind == CommandKind.Release)
            return false;
        (Phase, _connection, TimingAdvance) = (ExtendedPhase.Connected, command.Connection, command.TimingAdvance);
        _arq.Reset();
        uplink.Resume(reached);
        Array.Clear(_grants);
        return true;
    }
}

using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Gsm.Extended;

/// <summary>The phases of an <see cref="ExtendedLink"/>, in order.</summary>
internal enum LinkPhase
{
    Closed,
    Assigning,
    Open,
    Releasing,

    /// <summary>The handset is being sent to ordinary GPRS.</summary>
    Redirecting,
}

/// <summary>The base station's side of one handset's connection in repeated blocks.</summary>
internal sealed class ExtendedLink(int number, Subscriber subscriber, ExtendedSettings settings)
{
    // Grants in a row that may go unanswered, in an open connection and in one that is ending.
    private const int MostMisses = 16, MostMissesWhenEnding = 4;

    private const int KeepAliveBlocks = 25;

    private readonly ExtendedArq _arq = new(subscriber.Downlink.Stream, subscriber.Uplink.Stream);
    private readonly ClassSelector _downlink = new(), _uplink = new();
    private long _lastSent, _accessEnd = -1;
    private int _advance, _misses, _outstanding;
    private bool _hasMore, _ackOwed, _wasRedirected;

    // The uplink Es/N0 from which GPRS is used: 6 dB, and twice that for each time that the handset came back.
    private double _gprsSnr = 4, _snr;

    public LinkPhase Phase { get; private set; }

    /// <summary>Whether the handset's last connection was in repeated blocks.</summary>
    public bool IsInUse => Connection != 0 && !_wasRedirected;

    /// <summary>Tells this connection from the last.</summary>
    public byte Connection { get; private set; }

    public CoverageClass DownlinkClass => Allowed(_downlink.Class);

    public CoverageClass UplinkClass => Allowed(_uplink.Class);

    public void OnAccess(TdmaFrame frame, ExtendedAccess request, double delay, double snr)
    {
        int copies = ExtendedAccess.Copies[request.Level];
        long end = ((frame.Count / copies) + 1) * copies;
        if (end == _accessEnd)
            return;
        subscriber.Connection?.Abandon(ConnectionPhase.Quarantined);
        _arq.Reset();
        _downlink.Start(request.Wanted.Bursts * 0.75);
        _uplink.Start(ClassSelector.BurstsFor(snr));
        _gprsSnr *= _wasRedirected ? 2 : 1;
        (_accessEnd, _advance, _snr) = (end, Math.Clamp((int)Math.Round(delay), 0, GsmTiming.LargestAdvance), snr);
        (_misses, _outstanding, _hasMore, _ackOwed, _wasRedirected) = (0, 0, false, false, false);
        Connection = (byte)(Connection == 0 ? 1 + (frame.Count % 255) : 1 + (Connection % 255));
        Phase = SuitsGprs(request.Wanted) ? LinkPhase.Redirecting : LinkPhase.Assigning;
    }

    /// <summary>Whether a downlink block is worth sending now.</summary>
    public bool WantsDownlink(RadioBlock now, bool canGrant)
    {
        if (subscriber.Connection is not null)
            Close();
        if (Phase == LinkPhase.Open && subscriber.IsFinished)
            (Phase, _misses) = (LinkPhase.Releasing, 0);
        return Phase switch
        {
            LinkPhase.Closed => false,
            LinkPhase.Open => _arq.Sender.IsReady || (canGrant && (_hasMore || _ackOwed || (_outstanding == 0 && (!_arq.Sender.IsIdle || now.Count - _lastSent >= KeepAliveBlocks)))),
            _ => canGrant && _outstanding == 0,
        };
    }

    /// <param name="end">The radio block after this one's last.</param>
    /// <param name="grants">Whether it grants an uplink block.</param>
    /// <param name="block">Receives it.</param>
    public void Write(RadioBlock end, bool grants, Span<byte> block)
    {
        Span<byte> body = block[DownlinkHeader.Octets..];
        ArqFields fields = Phase == LinkPhase.Open ? _arq.Write(end.Count, body) : _arq.Report(BodyKind.Control);
        if (Phase != LinkPhase.Open)
        {
            body.Clear();
            new ExtendedCommand(Phase switch { LinkPhase.Assigning => CommandKind.Assign, LinkPhase.Releasing => CommandKind.Release, _ => CommandKind.UseGprs }, Connection, _advance).Write(body);
            _arq.Receiver.Stream.Reached?.Write(body[ExtendedCommand.Octets..]);
        }

        new DownlinkHeader(number, DownlinkClass, grants ? UplinkClass : null, fields).Write(block);
        (_lastSent, _ackOwed, _outstanding) = (end.Count, false, _outstanding + (grants ? 1 : 0));
    }

    /// <param name="grant">What was granted.</param>
    /// <param name="octets">What came; empty if its check failed.</param>
    /// <param name="snr">The Es/N0 of one copy; null if there was only noise.</param>
    public void OnBlock(in UplinkGrant grant, ReadOnlySpan<byte> octets, double? snr)
    {
        if (Phase == LinkPhase.Closed || grant.Connection != Connection || subscriber.Connection is not null)
            return;
        _outstanding--;
        subscriber.Uplink.Stream.Counters.Blocks++;
        if (octets.IsEmpty)
        {
            // Noise alone most likely means that the grant was lost, but the uplink may have faded away.
            subscriber.Uplink.Stream.Counters.BlockErrors++;
            if (snr is null)
                _downlink.OnLoss();
            if (snr is not null || _misses > 1)
                _uplink.OnLoss();
            if (++_misses >= (Phase > LinkPhase.Open ? MostMissesWhenEnding : MostMisses))
                Close();
            return;
        }

        var header = UplinkHeader.Read(octets);
        (_misses, _hasMore, _snr) = (0, header.HasMore, _snr + (((snr ?? _snr) - _snr) / 8));
        _downlink.OnSuccess(header.Wanted.Bursts * 0.75);
        _uplink.OnSuccess(ClassSelector.BurstsFor(snr ?? _snr));
        if (header.Arq.Kind == BodyKind.Control)
        {
            Close();
            return;
        }

        if (Phase == LinkPhase.Assigning && header.Arq.Kind == BodyKind.Empty)
            _arq.Sender.Stream.Resume(PduHeader.Read(octets[UplinkHeader.Octets..]));
        _ackOwed |= _arq.Read(header.Arq, octets[UplinkHeader.Octets..], grant.Start.Count - DownlinkHeader.GrantDelay);
        Phase = Phase > LinkPhase.Open ? Phase : SuitsGprs(header.Wanted) ? LinkPhase.Redirecting : LinkPhase.Open;
    }

    private bool SuitsGprs(CoverageClass wanted) => settings is { Class: null, AllowsGprs: true } && wanted.Index == 0 && _snr >= _gprsSnr;

    private CoverageClass Allowed(CoverageClass needed) => settings.Class ?? new(Math.Max(needed.Index, CoverageClass.Lowest(settings.Timeslots).Index));

    private void Close() => (_wasRedirected, Phase) = (_wasRedirected || Phase == LinkPhase.Redirecting, LinkPhase.Closed);
}

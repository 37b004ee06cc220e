namespace SdrStack.Mac.Arq;

/// <summary>Joins the payloads of blocks, taken in order, into the byte stream. It outlives connections.</summary>
internal sealed class StreamReceiver(IByteSink sink)
{
    private PduHeader? _header;
    private long _position, _delivered;
    private bool _insidePdu;

    public FlowCounters Counters { get; } = new();

    public bool IsFinished { get; private set; }

    /// <summary>One end was restarted in the middle of a user's data, so the stream cannot be completed.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>Whether the other end sends test traffic; null until it has sent anything.</summary>
    public bool? IsTestTraffic => _header?.IsTestTraffic;

    public int Room => sink.Room;

    /// <summary>How far it has got in which run of the sender; null before the first byte.</summary>
    public PduHeader? Reached => _delivered > 0 ? _header!.Value with { Offset = (int)_delivered } : null;

    /// <summary>Expects a new connection's first block.</summary>
    public void Rewind() => _insidePdu = false;

    public void Take(ArqBlock block)
    {
        ReadOnlySpan<byte> bytes = block.Payload;
        if (!_insidePdu)
        {
            if (bytes.Length < PduHeader.Octets)
                return;
            Begin(PduHeader.Read(bytes));
            bytes = bytes[PduHeader.Octets..];
        }

        _insidePdu = !block.EndsPdu;
        if (IsBroken || IsFinished || _header is not PduHeader header)
            return;
        int known = (int)Math.Min(bytes.Length, _delivered - _position);
        sink.Write(_delivered, bytes[known..], header.IsTestTraffic);
        _position += bytes.Length;
        _delivered += bytes.Length - known;
        Counters.Bytes += bytes.Length - known;
        if (header.EndsStream)
        {
            IsFinished = true;
            sink.Complete();
        }
    }

    private void Begin(PduHeader header)
    {
        bool sameRun = _header?.Tag == header.Tag;
        _position = sameRun ? header.OffsetNear(_delivered) : header.Offset;
        bool continues = sameRun ? _position <= _delivered : _position == 0 && _delivered == 0;
        if (sink.ToleratesGaps || (!continues && header.IsTestTraffic && IsTestTraffic != false))
            _delivered = _position;
        else if (!continues && !IsFinished)
            IsBroken = true;
        _header = header;
    }
}

namespace SdrStack.Mac.Arq;

/// <summary>Cuts a byte stream into the payloads of blocks, and keeps each byte until it is acknowledged. It outlives connections.</summary>
internal sealed class StreamSender(IByteSource source, int tag)
{
    private const int LongestPdu = 1500;

    private byte[] _kept = new byte[8192];
    private long _fetched, _next;
    private int _pduLength;
    private bool _endSent;

    public FlowCounters Counters { get; } = new();

    /// <summary>Whether the other end has confirmed the end of the stream.</summary>
    public bool IsFinished { get; private set; }

    /// <summary>How many bytes wait to be put in blocks.</summary>
    public long Waiting => _fetched - _next + source.Available;

    public bool HasMore => (source.IsComplete && !_endSent) || Waiting > 0;

    /// <summary>Makes room for so many unacknowledged bytes, before any is sent.</summary>
    public void Reserve(int bytes) => _kept = bytes > _kept.Length ? new byte[bytes] : _kept;

    /// <summary>Goes back to the first byte that was not acknowledged, for a new connection.</summary>
    public void Rewind() => (_next, _pduLength, _endSent) = (Counters.Bytes, 0, IsFinished);

    /// <summary>Before a connection's first block, passes over bytes that had arrived although their acknowledgement had not.</summary>
    public void Resume(PduHeader reached)
    {
        if (reached.Tag == tag && reached.OffsetNear(Counters.Bytes) is long offset && offset > Counters.Bytes && offset <= _fetched)
            _next = Counters.Bytes = offset;
    }

    /// <summary>Fills a block with up to <paramref name="capacity"/> octets, or one less if it ends a PDU.</summary>
    public void Fill(ArqBlock block, int capacity)
    {
        bool complete = source.IsComplete;
        long waiting = Waiting;
        int header = _pduLength == 0 ? PduHeader.Octets : 0;
        block.EndsPdu = header + waiting <= capacity || _pduLength + (2 * capacity) > LongestPdu;
        int count = (int)Math.Min(waiting, capacity - header - (block.EndsPdu ? 1 : 0));
        block.EndsStream = header > 0 && complete && count == waiting;
        block.Length = header + count;
        Span<byte> payload = block.Payload;
        if (header > 0)
            new PduHeader(block.EndsStream, source.IsTestTraffic, tag, (int)_next).Write(payload);

        int old = (int)Math.Min(count, _fetched - _next);
        payload = payload[header..];
        source.Read(payload[old..]);
        for (int done = 0; done < count;)
        {
            Span<byte> kept = _kept.AsSpan((int)((_next + done) % _kept.Length));
            Span<byte> part = payload.Slice(done, Math.Min(kept.Length, (done < old ? old : count) - done));
            if (done < old)
                kept[..part.Length].CopyTo(part);
            else
                part.CopyTo(kept);
            done += part.Length;
        }

        block.EndOffset = _next += count;
        _fetched = Math.Max(_fetched, _next);
        _pduLength = block.EndsPdu ? 0 : _pduLength + block.Length;
        _endSent |= block.EndsStream;
    }

    /// <summary>Called in order, for each block that has arrived along with all before it.</summary>
    public void Confirm(ArqBlock block)
    {
        Counters.Bytes = block.EndOffset;
        IsFinished |= block.EndsStream;
    }
}

namespace SdrStack.Lab.Traffic;

/// <summary>
/// Carries IP packets on one link's two byte streams. They are framed as in SLIP (RFC 1055), so that an end which starts
/// in the middle of the other's stream loses one packet at most.
/// </summary>
internal sealed class PacketLane
{
    public const int LargestPacket = 65535;

    private const byte End = 0xC0, Escape = 0xDB, EscapedEnd = 0xDC, EscapedEscape = 0xDD;

    // A longer queue would only add delay: it holds what the link carries in this time, and never less than TCP's first window.
    private const double QueueSeconds = 0.2;
    private const int LeastQueue = 16384, MostQueue = 1 << 20;

    private readonly byte[] _framed = new byte[(2 * LargestPacket) + 2], _arrived = new byte[4096], _packet = new byte[LargestPacket];
    private (double Seconds, long Taken) _measured;
    private long _queued;
    private int _limit = LeastQueue, _length, _next, _count;
    private bool _escaped;

    public ByteQueue Outgoing { get; } = new();

    public ByteQueue Incoming { get; } = new() { ToleratesGaps = true };

    /// <summary>Queues a packet, unless the link is too far behind.</summary>
    public bool TrySend(ReadOnlySpan<byte> packet, double seconds)
    {
        if (seconds - _measured.Seconds is var elapsed && elapsed >= QueueSeconds)
        {
            long taken = _queued - Outgoing.Available;
            (_limit, _measured) = ((int)Math.Clamp((taken - _measured.Taken) * QueueSeconds / elapsed, LeastQueue, MostQueue), (seconds, taken));
        }

        if (Outgoing.Available >= _limit)
            return false;
        int length = 0;
        _framed[length++] = End;
        foreach (byte octet in packet)
        {
            if (octet is End or Escape)
                _framed[length++] = Escape;
            _framed[length++] = octet switch { End => EscapedEnd, Escape => EscapedEscape, _ => octet };
        }

        _framed[length++] = End;
        Outgoing.Write(0, _framed.AsSpan(0, length), false);
        _queued += length;
        return true;
    }

    /// <returns>The next whole packet, until the next call; empty if there is none yet.</returns>
    public ReadOnlySpan<byte> Receive()
    {
        while (_next < _count || Refill())
        {
            byte octet = _arrived[_next++];
            if (octet == End && _length > 0)
            {
                (int length, _length, _escaped) = (_length, 0, false);
                return _packet.AsSpan(0, length);
            }

            if (octet is not (End or Escape) && _length < LargestPacket)
                _packet[_length++] = !_escaped ? octet : octet == EscapedEnd ? End : Escape;
            _escaped = octet == Escape;
        }

        return [];
    }

    private bool Refill()
    {
        (_next, _count) = (0, Math.Min(Incoming.Available, _arrived.Length));
        Incoming.Read(_arrived.AsSpan(0, _count));
        return _count > 0;
    }
}

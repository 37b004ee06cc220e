namespace SdrStack.Mac.Arq;

/// <summary>The receiving half of selective-repeat ARQ, with the same window as its sender.</summary>
internal sealed class ArqReceiver(StreamReceiver stream, int window, int largestPayload)
{
    private readonly ArqBlock[] _blocks = ArqBlock.Window(window, largestPayload);
    private long _oldest, _next;

    public StreamReceiver Stream => stream;

    /// <summary>The sequence number after the newest block, and a bit for each of the 64 blocks before it, newest lowest.</summary>
    public (int NextSequence, ulong Received) Report
    {
        get
        {
            ulong received = ulong.MaxValue;
            for (long sequence = _oldest; sequence < _next; sequence++)
                received = (received << 1) | (At(sequence).State == ArqState.Held ? 1UL : 0);
            return ((int)(_next % (2 * window)), received);
        }
    }

    /// <summary>The sequence number of the first block that has not been delivered.</summary>
    public long WindowStart => _oldest;

    /// <summary>The octets that <see cref="WriteMap"/> needs.</summary>
    public int MapOctets => (int)(_next - _oldest + 7) / 8;

    /// <summary>Writes a bit for each block from <see cref="WindowStart"/> on, first highest, as far as there is room.</summary>
    public void WriteMap(Span<byte> map)
    {
        map.Clear();
        for (int place = 0; place < Math.Min(8 * map.Length, _next - _oldest); place++)
            map[place >> 3] |= (byte)(At(_oldest + place).State == ArqState.Held ? 0x80 >> (place & 7) : 0);
    }

    /// <summary>Starts a new connection.</summary>
    public void Reset()
    {
        _oldest = _next = 0;
        foreach (ArqBlock block in _blocks)
            block.State = ArqState.Empty;
        stream.Rewind();
    }

    /// <summary>Takes a block and delivers all that is now in order. While the sink is full, blocks count as lost.</summary>
    /// <returns>Whether it was new.</returns>
    public bool Accept(int sequence, ReadOnlySpan<byte> payload, bool endsPdu)
    {
        long whole = _oldest + ((sequence - _oldest) & ((2 * window) - 1));
        ArqBlock block = At(whole);
        bool known = whole >= _oldest + window || block.State == ArqState.Held;
        stream.Counters.Retransmissions += known || whole < _next ? 1 : 0;
        if (known || stream.Room < (Math.Max(_next, whole + 1) - _oldest) * largestPayload)
            return false;
        (block.State, block.Length, block.EndsPdu) = (ArqState.Held, payload.Length, endsPdu);
        payload.CopyTo(block.Payload);
        _next = Math.Max(_next, whole + 1);
        for (; At(_oldest).State == ArqState.Held; _oldest++)
        {
            At(_oldest).State = ArqState.Empty;
            stream.Take(At(_oldest));
        }

        return true;
    }

    private ArqBlock At(long sequence) => _blocks[sequence & (window - 1)];
}

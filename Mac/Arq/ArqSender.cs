using System.Buffers.Binary;

namespace SdrStack.Mac.Arq;

/// <summary>Hears what became of each transmission, in order to choose the format of later ones.</summary>
internal interface IOutcomeListener
{
    void OnOutcome(int format, bool arrived);
}

/// <summary>The sending half of selective-repeat ARQ. Time is any count that does not go back.</summary>
/// <param name="stream">What is sent.</param>
/// <param name="window">A power of two.</param>
/// <param name="largestPayload">The most octets in a block.</param>
/// <param name="listener">Told of every block that is acknowledged or reported lost.</param>
internal sealed class ArqSender(StreamSender stream, int window, int largestPayload, IOutcomeListener? listener = null)
{
    private readonly ArqBlock[] _blocks = ArqBlock.Window(window, largestPayload);
    private long _oldest, _next;

    public StreamSender Stream => stream;

    /// <summary>Whether everything that there is to send has been acknowledged.</summary>
    public bool IsIdle => _oldest == _next && !stream.HasMore;

    /// <summary>Whether <see cref="Next"/> has a lost or a new block to give.</summary>
    public bool IsReady => CanSendNew || Find(ArqState.Lost) is not null;

    /// <summary>The oldest block that is not acknowledged.</summary>
    public ArqBlock? Oldest => _oldest < _next ? At(_oldest) : null;

    /// <summary>The sequence number of the oldest block that is not acknowledged, or else of the next.</summary>
    public long WindowStart => _oldest;

    /// <summary>The oldest block that was reported lost.</summary>
    public ArqBlock? Lost => Find(ArqState.Lost);

    public bool CanSendNew => _next - _oldest < window && stream.HasMore;

    /// <summary>Starts a new connection.</summary>
    public void Reset()
    {
        _oldest = _next = 0;
        stream.Rewind();
    }

    /// <summary>The oldest lost block, or else a new one of this capacity and format. It counts as sent.</summary>
    public ArqBlock? Next(long now, int capacity, int format)
    {
        if (Find(ArqState.Lost) is ArqBlock lost)
            return Send(lost, now);
        if (!CanSendNew)
            return null;
        ArqBlock block = At(_next);
        (block.Sequence, block.Format, block.Transmissions) = (_next++, format, 0);
        stream.Fill(block, capacity);
        return Send(block, now);
    }

    /// <summary>Sends again a block that has gone unanswered since <paramref name="sentBy"/>, to draw an acknowledgement.</summary>
    public ArqBlock? Repeat(long now, long sentBy) => Find(ArqState.Held, sentBy) is ArqBlock block ? Send(block, now) : null;

    /// <param name="nextSequence">From <see cref="ArqReceiver.Report"/>.</param>
    /// <param name="received">Likewise.</param>
    /// <param name="sentBy">Blocks sent up to this time had reached the receiver, if ever, when it reported.</param>
    public void Acknowledge(int nextSequence, ulong received, long sentBy)
    {
        long end = _oldest + ((nextSequence - _oldest) & ((2 * window) - 1));
        Span<byte> map = stackalloc byte[8];
        BinaryPrimitives.WriteUInt64BigEndian(map, received);
        if (end <= _next)
            Acknowledge(end - 64, map, sentBy);
    }

    /// <param name="start">All blocks before this one have arrived.</param>
    /// <param name="map">A bit for each block from there on, first highest. None beyond it has arrived.</param>
    /// <param name="sentBy">Blocks sent up to this time had reached the receiver, if ever, when it reported.</param>
    public void Acknowledge(long start, ReadOnlySpan<byte> map, long sentBy)
    {
        for (long sequence = _oldest; sequence < _next && start <= _next; sequence++)
        {
            (ArqBlock block, long place) = (At(sequence), sequence - start);
            bool arrived = place < 0 || (place < 8 * map.Length && (map[(int)place >> 3] & (0x80 >> ((int)place & 7))) != 0);
            if (block.State == ArqState.Held && (arrived || block.SentAt <= sentBy))
            {
                listener?.OnOutcome(block.Format, arrived);
                stream.Counters.BlockErrors += arrived ? 0 : 1;
                block.State = ArqState.Lost;
            }

            if (arrived)
                block.State = ArqState.Empty;
        }

        for (; _oldest < _next && At(_oldest).State == ArqState.Empty; _oldest++)
            stream.Confirm(At(_oldest));
    }

    private ArqBlock At(long sequence) => _blocks[sequence & (window - 1)];

    private ArqBlock? Find(ArqState state, long sentBy = long.MaxValue)
    {
        for (long sequence = _oldest; sequence < _next; sequence++)
        {
            if (At(sequence).State == state && At(sequence).SentAt <= sentBy)
                return At(sequence);
        }

        return null;
    }

    private ArqBlock Send(ArqBlock block, long now)
    {
        stream.Counters.Blocks++;
        stream.Counters.Retransmissions += block.Transmissions++ > 0 ? 1 : 0;
        (block.State, block.SentAt) = (ArqState.Held, now);
        return block;
    }
}

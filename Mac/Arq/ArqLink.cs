using System.Buffers.Binary;

namespace SdrStack.Mac.Arq;

/// <summary>
/// One end of acknowledged transfer both ways, over transport blocks of any size that may be lost, repeated or overtaken.
/// New ARQ blocks are cut to fit; one that must be sent again in less room goes in pieces. Time is any count that does not go back.
/// </summary>
/// <remarks>
/// A PDU is a row of these, high octet first, up to its end or a zero octet:
/// a report (1 + the octets of its map, the first missing sequence number, a bit for each block from that one on);
/// a block (0x8000 + its sequence number, 0x8000 if it ends an upper PDU + its length, the octets);
/// a piece (the same with 0x4000 beside its own length, then its offset and the whole block's length, the octets).
/// </remarks>
internal sealed class ArqLink
{
    /// <summary>The least room in which anything can be sent.</summary>
    public const int LeastRoom = HeaderOctets + LeastPayload + 1;

    private const int HeaderOctets = 4, PieceOctets = 8, ReportOctets = 3, LeastPayload = PduHeader.Octets + 2, Numbers = 0x8000;

    private readonly ArqSender _sender;
    private readonly ArqReceiver _receiver;
    private readonly Pieces[] _pieces;
    private readonly int _largestPayload, _window;
    private (ArqBlock? Block, long Sequence, int Offset) _cut;
    private long _polled = long.MinValue;

    /// <param name="sender">What this end sends.</param>
    /// <param name="receiver">Where it delivers.</param>
    /// <param name="largestPayload">The most octets in an ARQ block, the same at both ends and under 16384. Best that of the largest transport block.</param>
    /// <param name="window">How many may be unacknowledged: a power of two up to 512, the same at both ends.</param>
    public ArqLink(StreamSender sender, StreamReceiver receiver, int largestPayload, int window = 64)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(_window = window, 512);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(largestPayload, 0x3FFF);
        sender.Reserve(window * largestPayload);
        (_sender, _receiver, _largestPayload) = (new(sender, window, largestPayload), new(receiver, window, largestPayload), largestPayload);
        _pieces = [.. Enumerable.Range(0, _window).Select(_ => new Pieces(largestPayload))];
    }

    /// <summary>Whether something has arrived since the last report was written.</summary>
    public bool OwesReport { get; private set; }

    /// <summary>Whether both streams have ended. The last report may still be lost, so stay a while.</summary>
    public bool IsFinished => _sender.Stream.IsFinished && _receiver.Stream.IsFinished && !OwesReport;

    /// <summary>Of the first block that the last <see cref="Write"/> sent again: when it had been sent before, and whether it was reported lost.</summary>
    public (long SentAt, bool Lost)? Resent { get; private set; }

    private bool IsCutting => _cut.Block is { State: not ArqState.Empty } block && block.Sequence == _cut.Sequence;

    /// <summary>About how many octets <see cref="Write"/> has to give; at least <see cref="LeastRoom"/> if any.</summary>
    /// <param name="sentBy">As there.</param>
    public long Waiting(long sentBy)
    {
        long again = IsCutting ? _cut.Block!.Length - _cut.Offset : (_sender.Lost ?? (IsPollDue(sentBy) ? _sender.Oldest : null))?.Length ?? 0;
        long fresh = _sender.CanSendNew ? _sender.Stream.Waiting + LeastRoom : 0;
        return (OwesReport ? LeastRoom + _receiver.MapOctets : 0) + (again > 0 ? again + LeastRoom : 0) + fresh + (fresh / 256);
    }

    /// <summary>Starts a new connection. Nothing of the last one may be read after this.</summary>
    public void Reset()
    {
        _sender.Reset();
        _receiver.Reset();
        (_cut, OwesReport) = (default, false);
        foreach (Pieces pieces in _pieces)
            pieces.Sequence = -1;
    }

    /// <summary>Writes a PDU. The rest of the room, if it is sent too, must start with a zero.</summary>
    /// <param name="room">Where.</param>
    /// <param name="now">The time.</param>
    /// <param name="sentBy">A block sent up to this time should have been reported on by now. If one was not and there is nothing else to send, it is sent again.</param>
    /// <returns>How many octets it took.</returns>
    public int Write(Span<byte> room, long now, long sentBy)
    {
        long counted = _sender.Stream.Counters.Blocks;
        int used = OwesReport && room.Length >= ReportOctets ? WriteReport(room) : 0;
        Resent = _sender.Lost is ArqBlock lost ? (lost.SentAt, true) : !_sender.CanSendNew && IsPollDue(sentBy) ? (_sender.Oldest!.SentAt, false) : null;
        while (room.Length - used >= HeaderOctets + LeastPayload)
        {
            if (!IsCutting)
            {
                ArqBlock? next = _sender.Next(now, Math.Min(room.Length - used - HeaderOctets, _largestPayload), 0);
                if (next is null && IsPollDue(sentBy))
                    (next, _polled) = (_sender.Repeat(now, sentBy), now);
                if (next is null)
                    break;
                _cut = (next, next.Sequence, 0);
            }

            used += WriteBlock(_cut.Block!, room[used..], now);
        }

        // HARQ's repeats of a PDU count, so it must too, even if it holds only a report or a piece.
        _sender.Stream.Counters.Blocks = Math.Max(_sender.Stream.Counters.Blocks, counted + 1);
        if (used < room.Length)
            room[used] = 0;
        return used;
    }

    /// <param name="pdu">Anything may come off the air.</param>
    /// <param name="sentBy">Blocks sent up to this time had reached the other end, if ever, when it wrote this.</param>
    public void Read(ReadOnlySpan<byte> pdu, long sentBy)
    {
        while (pdu is [not 0, _, _, ..] && (pdu[0] < 0x80 ? ReadReport(pdu, sentBy) : ReadBlock(pdu)) is > 0 and int used)
            pdu = pdu[used..];
    }

    private static long Near(int number, long known) => known + ((number - (int)known) << 17 >> 17);

    private bool IsPollDue(long sentBy) => _polled <= sentBy && _sender.Oldest is { State: ArqState.Held } oldest && oldest.SentAt <= sentBy;

    private int WriteReport(Span<byte> room)
    {
        int octets = Math.Min(_receiver.MapOctets, room.Length - ReportOctets);
        (room[0], OwesReport) = ((byte)(1 + octets), false);
        BinaryPrimitives.WriteUInt16BigEndian(room[1..], (ushort)(_receiver.WindowStart % Numbers));
        _receiver.WriteMap(room.Slice(ReportOctets, octets));
        return ReportOctets + octets;
    }

    private int ReadReport(ReadOnlySpan<byte> pdu, long sentBy)
    {
        int length = ReportOctets + pdu[0] - 1;
        if (length > pdu.Length)
            return 0;
        long start = Near(BinaryPrimitives.ReadUInt16BigEndian(pdu[1..]), _sender.WindowStart);
        if (start >= _sender.WindowStart)
            _sender.Acknowledge(start, pdu[ReportOctets..length], sentBy);
        return length;
    }

    private int WriteBlock(ArqBlock block, Span<byte> room, long now)
    {
        bool whole = _cut.Offset == 0 && HeaderOctets + block.Length <= room.Length;
        int header = whole ? HeaderOctets : PieceOctets, count = Math.Min(block.Length - _cut.Offset, room.Length - header);
        BinaryPrimitives.WriteUInt16BigEndian(room, (ushort)(Numbers | block.Sequence));
        BinaryPrimitives.WriteUInt16BigEndian(room[2..], (ushort)((block.EndsPdu ? 0x8000 : 0) | (whole ? 0 : 0x4000) | count));
        if (!whole)
            BinaryPrimitives.WriteInt32BigEndian(room[4..], (_cut.Offset << 16) | block.Length);
        block.Payload.Slice(_cut.Offset, count).CopyTo(room[header..]);
        (block.State, block.SentAt) = (ArqState.Held, now);
        _cut = _cut.Offset + count < block.Length ? (block, block.Sequence, _cut.Offset + count) : default;
        return header + count;
    }

    private int ReadBlock(ReadOnlySpan<byte> pdu)
    {
        int header = (pdu[2] & 0x40) == 0 ? HeaderOctets : PieceOctets;
        if (pdu.Length < header)
            return 0;
        int count = BinaryPrimitives.ReadUInt16BigEndian(pdu[2..]) & 0x3FFF;
        (int offset, int length) = header == HeaderOctets ? (0, count) : (BinaryPrimitives.ReadUInt16BigEndian(pdu[4..]), BinaryPrimitives.ReadUInt16BigEndian(pdu[6..]));
        if (header + count > pdu.Length || offset + count > length || length > _largestPayload)
            return 0;
        long sequence = Near(BinaryPrimitives.ReadUInt16BigEndian(pdu), _receiver.WindowStart);
        ReadOnlySpan<byte> payload = pdu.Slice(header, count);
        OwesReport = true;
        if (sequence - _receiver.WindowStart is var place && (place < 0 || place >= _window))
            return header + count;
        payload = count == length ? payload : _pieces[sequence % _window].Add(sequence, offset, payload, length);
        if (!payload.IsEmpty)
            _receiver.Accept((int)(sequence % (2 * _window)), payload, pdu[2] >= 0x80);
        return header + count;
    }

    private sealed class Pieces(int largestPayload)
    {
        private readonly byte[] _octets = new byte[largestPayload];
        private readonly bool[] _known = new bool[largestPayload];

        public long Sequence { get; set; } = -1;

        /// <returns>The block, once it is whole.</returns>
        public ReadOnlySpan<byte> Add(long sequence, int offset, ReadOnlySpan<byte> piece, int length)
        {
            if (sequence != Sequence)
                Array.Clear(_known);
            Sequence = sequence;
            piece.CopyTo(_octets.AsSpan(offset));
            _known.AsSpan(offset, piece.Length).Fill(true);
            return _known.AsSpan(0, length).Contains(false) ? default : _octets.AsSpan(0, length);
        }
    }
}

namespace SdrStack.Radio.Rings;

/// <summary>A preallocated, lock-free queue of bytes, for one producer thread and one consumer thread.</summary>
internal sealed class ByteRing(int capacity)
{
    private readonly byte[] _bytes = new byte[capacity];
    private Cursors _cursors;

    public int Count => (int)(Volatile.Read(ref _cursors.Written) - Volatile.Read(ref _cursors.Read));

    public int Room => capacity - Count;

    /// <summary>Writes both parts, which the consumer sees at the same moment, or nothing if they do not fit.</summary>
    public bool TryWrite(ReadOnlySpan<byte> head, ReadOnlySpan<byte> tail = default)
    {
        if (head.Length + tail.Length > Room)
            return false;
        CopyIn(head, _cursors.Written);
        CopyIn(tail, _cursors.Written + head.Length);
        Volatile.Write(ref _cursors.Written, _cursors.Written + head.Length + tail.Length);
        return true;
    }

    /// <returns>How many bytes were taken.</returns>
    public int Read(Span<byte> bytes)
    {
        int count = Math.Min(bytes.Length, Count), at = (int)(_cursors.Read % capacity), first = Math.Min(count, capacity - at);
        _bytes.AsSpan(at, first).CopyTo(bytes);
        _bytes.AsSpan(0, count - first).CopyTo(bytes[first..]);
        Volatile.Write(ref _cursors.Read, _cursors.Read + count);
        return count;
    }

    private void CopyIn(ReadOnlySpan<byte> bytes, long position)
    {
        int at = (int)(position % capacity), first = Math.Min(bytes.Length, capacity - at);
        bytes[..first].CopyTo(_bytes.AsSpan(at));
        bytes[first..].CopyTo(_bytes);
    }
}

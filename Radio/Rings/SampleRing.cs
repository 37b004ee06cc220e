namespace SdrStack.Radio.Rings;

/// <summary>Samples and the time of the first. With several antennas, each one's samples follow the previous one's.</summary>
internal readonly ref struct SampleBlock(long time, ReadOnlySpan<Iq> samples)
{
    public long Time { get; } = time;

    public ReadOnlySpan<Iq> Samples { get; } = samples;
}

/// <summary>A preallocated, lock-free queue of timestamped blocks, for one producer thread and one consumer thread.</summary>
internal sealed class SampleRing(int blocks, int blockLength)
{
    private readonly Iq[] _samples = new Iq[blocks * blockLength];
    private readonly (long Time, int Length)[] _headers = new (long, int)[blocks];
    private Cursors _cursors;

    public bool IsEmpty => Volatile.Read(ref _cursors.Read) == Volatile.Read(ref _cursors.Written);

    /// <summary>Lends the producer the next block to fill, unless the ring is full.</summary>
    public bool TryClaim(out Span<Iq> block)
    {
        bool free = _cursors.Written - Volatile.Read(ref _cursors.Read) < blocks;
        block = free ? _samples.AsSpan((int)(_cursors.Written % blocks) * blockLength, blockLength) : default;
        return free;
    }

    /// <summary>Hands the first <paramref name="length"/> samples of the claimed block to the consumer.</summary>
    public void Publish(long time, int length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, blockLength);
        _headers[_cursors.Written % blocks] = (time, length);
        Volatile.Write(ref _cursors.Written, _cursors.Written + 1);
    }

    /// <summary>Lends the consumer the oldest block, which stays valid until <see cref="Release"/>.</summary>
    public bool TryPeek(out SampleBlock block)
    {
        bool ready = _cursors.Read < Volatile.Read(ref _cursors.Written);
        int slot = (int)(_cursors.Read % blocks);
        block = ready ? new(_headers[slot].Time, _samples.AsSpan(slot * blockLength, _headers[slot].Length)) : default;
        return ready;
    }

    public void Release() => Volatile.Write(ref _cursors.Read, _cursors.Read + 1);
}

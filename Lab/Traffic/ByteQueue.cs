using SdrStack.Mac.Arq;
using SdrStack.Radio.Rings;

namespace SdrStack.Lab.Traffic;

/// <summary>A user's bytes between two threads, or between a handset's receiver and its own sender.</summary>
internal sealed class ByteQueue : IByteSource, IByteSink
{
    private readonly ByteRing _ring = new(1 << 21);
    private volatile bool _complete;

    public bool IsComplete => _complete;

    public int Available => _ring.Count;

    public bool IsTestTraffic => false;

    public int Room => _ring.Room;

    public bool ToleratesGaps { get; init; }

    public void Read(Span<byte> bytes) => _ring.Read(bytes);

    public void Write(long offset, ReadOnlySpan<byte> bytes, bool isTestTraffic)
    {
        if (!_ring.TryWrite(bytes))
            throw new InvalidOperationException("The writer did not ask for room first.");
    }

    public void Complete() => _complete = true;
}

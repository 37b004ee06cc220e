using SdrStack.Mac.Arq;
using SdrStack.Radio;

namespace SdrStack.Lab.Traffic;

/// <summary>A pseudo-random stream in which every byte follows from its place, so the other end can check it.</summary>
/// <param name="pattern">Which stream: each handset and direction has its own.</param>
/// <param name="length">How many bytes.</param>
internal sealed class TestSource(int pattern, long length) : IByteSource
{
    private long _position;
    private volatile bool _stopping;

    public bool IsComplete => length - _position <= int.MaxValue;

    public int Available => (int)Math.Min(length - _position, int.MaxValue);

    public bool IsTestTraffic => true;

    public static byte ByteAt(int pattern, long offset) => (byte)(Prng.Derive((ulong)pattern, offset >> 3) >> (8 * (int)(offset & 7)));

    /// <summary>Ends the stream early. Any thread may call it.</summary>
    public void Stop() => _stopping = true;

    public void Read(Span<byte> bytes)
    {
        foreach (ref byte value in bytes)
            value = ByteAt(pattern, _position++);
        length = _stopping ? _position : length;
    }
}

/// <summary>Checks test traffic, and passes a user's bytes on, or drops them if nobody wants them.</summary>
internal sealed class Inbox(int pattern, IByteSink? user) : IByteSink
{
    public long WrongBytes { get; private set; }

    public int Room => user?.Room ?? int.MaxValue;

    public void Write(long offset, ReadOnlySpan<byte> bytes, bool isTestTraffic)
    {
        if (!isTestTraffic)
            user?.Write(offset, bytes, isTestTraffic);
        for (int k = 0; isTestTraffic && k < bytes.Length; k++)
            WrongBytes += bytes[k] == TestSource.ByteAt(pattern, offset + k) ? 0 : 1;
    }

    public void Complete() => user?.Complete();
}

using System.Buffers.Binary;
using System.Numerics.Tensors;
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

    public static void Fill(int pattern, long offset, Span<byte> bytes)
    {
        for (int done = 0; done < bytes.Length;)
        {
            int skipped = (int)(offset + done) & 7, count = Math.Min(8 - skipped, bytes.Length - done);
            ulong word = Prng.Derive((ulong)pattern, (offset + done) >> 3) >> (8 * skipped);
            if (count == 8)
                BinaryPrimitives.WriteUInt64LittleEndian(bytes[done..], word);
            for (int k = 0; count < 8 && k < count; k++)
                bytes[done + k] = (byte)(word >> (8 * k));
            done += count;
        }
    }

    /// <summary>Ends the stream early. Any thread may call it.</summary>
    public void Stop() => _stopping = true;

    public void Read(Span<byte> bytes)
    {
        Fill(pattern, _position, bytes);
        _position += bytes.Length;
        length = _stopping ? _position : length;
    }
}

/// <summary>Checks test traffic, and passes a user's bytes on, or drops them if nobody wants them.</summary>
internal sealed class Inbox(int pattern, IByteSink? user) : IByteSink
{
    public long WrongBytes { get; private set; }

    public int Room => user?.Room ?? int.MaxValue;

    public bool ToleratesGaps => user?.ToleratesGaps == true;

    public void Write(long offset, ReadOnlySpan<byte> bytes, bool isTestTraffic)
    {
        if (!isTestTraffic)
            user?.Write(offset, bytes, isTestTraffic);
        Span<byte> expected = stackalloc byte[512];
        for (int done = 0; isTestTraffic && done < bytes.Length; done += expected.Length)
        {
            expected = expected[..Math.Min(expected.Length, bytes.Length - done)];
            TestSource.Fill(pattern, offset + done, expected);
            WrongBytes += TensorPrimitives.HammingDistance<byte>(bytes.Slice(done, expected.Length), expected);
        }
    }

    public void Complete() => user?.Complete();
}

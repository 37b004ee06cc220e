using System.Runtime.InteropServices;
using SdrStack.Radio;
using SdrStack.Radio.Rings;

namespace SdrStack.Tests.Engine;

public class RingTests
{
    [Fact]
    public void ASampleRingRefusesToOverfillOrUnderrun()
    {
        SampleRing ring = new(2, 4);
        Assert.False(ring.TryPeek(out _));
        foreach (int time in new[] { 10, 20 })
        {
            Assert.True(ring.TryClaim(out _));
            ring.Publish(time, 3);
        }

        Assert.False(ring.TryClaim(out _));
        Assert.True(ring.TryPeek(out SampleBlock block));
        Assert.Equal((10, 3), (block.Time, block.Samples.Length));
        ring.Release();
        Assert.True(ring.TryClaim(out _));
    }

    [Fact]
    public async Task ABillionSamplesCrossBetweenTwoThreadsInOrder()
    {
        const long Total = 1_000_000_000;
        SampleRing ring = new(16, 2048);
        Task producer = Task.Factory.StartNew(() =>
        {
            Prng random = new(1);
            for (long time = 0; time < Total;)
            {
                Span<Iq> block;
                while (!ring.TryClaim(out block))
                    Thread.Yield();
                Span<long> values = MemoryMarshal.Cast<Iq, long>(block)[..(int)Math.Min(1 + random.Next(2048), Total - time)];
                for (int n = 0; n < values.Length; n++)
                    values[n] = time + n;
                ring.Publish(time, values.Length);
                time += values.Length;
            }
        }, TaskCreationOptions.LongRunning);

        (long seen, long wrong) = (0, 0);
        for (; seen < Total; ring.Release())
        {
            SampleBlock block;
            while (!ring.TryPeek(out block))
                Thread.Yield();
            wrong += block.Time == seen ? 0 : 1;
            foreach (long value in MemoryMarshal.Cast<Iq, long>(block.Samples))
                wrong += value == seen++ ? 0 : 1;
        }

        await producer;
        Assert.Equal((Total, 0), (seen, wrong));
    }

    [Fact]
    public async Task BytesCrossBetweenTwoThreadsInOrder()
    {
        byte[] sent = new byte[3_000_000], received = new byte[sent.Length];
        new Prng(2).Fill(sent);
        ByteRing ring = new(1001);
        Task producer = Task.Run(() =>
        {
            foreach (byte[] part in sent.Chunk(250))
            {
                while (!ring.TryWrite(part.AsSpan(0, 7), part.AsSpan(7)))
                    Thread.Yield();
            }
        });
        for (int done = 0; done < received.Length; Thread.Yield())
            done += ring.Read(received.AsSpan(done, Math.Min(333, received.Length - done)));
        await producer;
        Assert.True(sent.AsSpan().SequenceEqual(received));
    }
}

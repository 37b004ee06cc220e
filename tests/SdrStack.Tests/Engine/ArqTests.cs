using CsCheck;
using SdrStack.Lab.Traffic;
using SdrStack.Mac.Arq;
using SdrStack.Radio;

namespace SdrStack.Tests.Engine;

public class ArqTests
{
    [Theory]
    [InlineData(1, 0.0, 3000)]
    [InlineData(2, 0.3, 3000)]
    [InlineData(3, 0.5, 40)]
    public void ALinkSurvivesChangingRoomAndPdusThatAreLostRepeatedOrOvertaken(ulong seed, double loss, int room)
    {
        Prng random = new(seed);
        byte[] data = new byte[100 * room], pdu = new byte[ArqLink.LeastRoom + room];
        random.Fill(data);
        ByteQueue[] sinks = [new(), new()], sources = [new(), new()];
        ArqLink[] ends = [.. sources.Zip(sinks, (source, sink) => new ArqLink(new(source, 1), new(sink), 1000, 32 << (int)seed))];
        Array.ForEach(sources, source => source.Write(0, data, false));
        Array.ForEach(sources, source => source.Complete());
        PriorityQueue<(int To, byte[] Pdu), int> air = new();
        for (int now = 0; !ends.All(end => end.IsFinished); now++)
        {
            Assert.InRange(now, 0, 50_000);
            int size = ends[now % 2].Waiting(now - 60) == 0 ? 0 : ends[now % 2].Write(pdu.AsSpan(0, ArqLink.LeastRoom + random.Next(random.Next(room))), now, now - 60);
            for (int copy = random.Next(10) / 9; copy >= 0 && random.NextDouble() >= loss; copy--)
                air.Enqueue((1 - (now % 2), pdu[..size]), now + random.Next(random.Next(20) == 0 ? 400 : 12));
            while (air.TryPeek(out var next, out int due) && due <= now)
                ends[next.To].Read(air.Dequeue().Pdu, now - 30);
        }

        Assert.All(sinks, sink =>
        {
            byte[] received = new byte[sink.Available];
            sink.Read(received);
            Assert.Equal(data, received);
        });
    }

    [Fact]
    public void AnyStreamSurvivesLossesLostAcknowledgementsAndNewConnections()
    {
        // The cases are drawn from one fixed generator, so every run tries the same ones.
        PCG cases = new(1, 1);
        var link = Gen.Select(Gen.Int[0, 30_000], Gen.Double[0, 0.6], Gen.Int[2, 6], Gen.ULong);
        foreach ((int length, double loss, int windowBits, ulong seed) in Enumerable.Range(0, 60).Select(n => link.Generate(cases, null, out _)))
        {
            Prng random = new(seed);
            byte[] data = new byte[length];
            random.Fill(data);
            (ByteQueue source, ByteQueue sink, int window) = (new(), new(), 1 << windowBits);
            ArqSender sender = new(new(source, 5), window, 48);
            ArqReceiver receiver = new(new(sink), window, 48);
            for (int now = 0, fed = 0; !sender.Stream.IsFinished; now++)
            {
                Assert.InRange(now, 0, 300_000);
                int count = Math.Min(random.Next(40), length - fed);
                source.Write(0, data.AsSpan(fed, count), false);
                if ((fed += count) == length)
                    source.Complete();
                if ((sender.Next(now, 6 + random.Next(43), 0) ?? sender.Repeat(now, now - 5)) is ArqBlock block && random.NextDouble() >= loss)
                    receiver.Accept((int)(block.Sequence % (2 * window)), block.Payload, block.EndsPdu);
                if (now % 4 == 0 && random.NextDouble() >= loss)
                    sender.Acknowledge(receiver.Report.NextSequence, receiver.Report.Received, now);
                if (random.Next(200) == 0)
                {
                    sender.Reset();
                    receiver.Reset();
                }
            }

            byte[] received = new byte[sink.Available];
            sink.Read(received);
            Assert.Equal(data, received);
            Assert.True(sink.IsComplete);
            Assert.Equal(length, sender.Stream.Counters.Bytes);
        }
    }

    [Fact]
    public void ARestartedSenderBreaksAUsersStreamInsteadOfSplicingIt()
    {
        ByteQueue sink = new();
        ArqReceiver receiver = new(new(sink), 64, 48);
        foreach (int tag in new[] { 1, 2 })
        {
            ByteQueue source = new();
            source.Write(0, new byte[500], false);
            ArqSender sender = new(new(source, tag), 64, 48);
            receiver.Reset();
            for (int now = 0; now < 3 * tag; now++)
            {
                ArqBlock block = sender.Next(now, 20, 0);
                receiver.Accept(now, block.Payload, block.EndsPdu);
            }
        }

        Assert.True(receiver.Stream.IsBroken);
        Assert.Equal(60 - PduHeader.Octets, sink.Available);
    }

    [Fact]
    public void AFullSinkHoldsTheSenderBack()
    {
        ByteQueue sink = new();
        ArqSender sender = new(new(new TestSource(0, long.MaxValue), 0), 64, 48);
        ArqReceiver receiver = new(new(sink), 64, 48);
        for (int now = 0; now < 50_000; now++)
        {
            ArqBlock block = sender.Next(now, 48, 0);
            receiver.Accept((int)(block.Sequence % 128), block.Payload, block.EndsPdu);
            sender.Acknowledge(receiver.Report.NextSequence, receiver.Report.Received, now);
        }

        Assert.InRange(sink.Room, 0, 64 * 48);
        Assert.Equal(sink.Available, sender.Stream.Counters.Bytes);
    }

    [Fact]
    public void AnOffsetIsFoundAcrossItsWrap() => Assert.Equal((5L << 24) - 3, new PduHeader(false, false, 0, 0xFFFFFD).OffsetNear((5L << 24) + 100));

    [Fact]
    public void TheInboxNoticesADamagedByte()
    {
        byte[] bytes = new byte[100];
        new TestSource(3, 100).Read(bytes);
        bytes[50] ^= 1;
        Inbox inbox = new(3, null);
        inbox.Write(0, bytes, isTestTraffic: true);
        Assert.Equal(1, inbox.WrongBytes);
    }
}

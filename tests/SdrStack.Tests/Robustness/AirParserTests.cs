using CsCheck;
using SdrStack.Air.Cdma;
using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Air.Ofdma;
using SdrStack.Lab.Cdma;
using SdrStack.PhyRx.Cdma;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Robustness;

/// <summary>Any bytes can pass a CRC: by chance, or because another network means something else by them.</summary>
public class AirParserTests
{
    [Fact]
    public void EveryGsmParserTakesAnyBlock()
    {
        Bench bench = new("gsm-hopping");
        bench.RunUntil(1.5);
        byte[][] sent = [.. bench.TakeEvents(0).Select(each => each.Octets).Where(octets => octets.Length == RadioResource.BlockOctets).DistinctBy(octets => (octets[0] >> 3, octets[1] >> 2, octets[2]))];
        HashSet<string> understood = [];
        Gen.OneOf(Arbitrary.Bytes(23, 23), Gen.OneOf(sent).SelectMany(Arbitrary.Spoilt)).Holds(100_000, block =>
        {
            object[] read =
            [
                PagingRequest.Read(block), SystemInformation.ReadChannels(block), SystemInformation.ReadIdentity(block), UplinkAssignment.Read(block), DownlinkAssignment.Read(block),
                UplinkAck.Read(block), DownlinkAck.Read(block), ImmediateAssignment.Read(block, SystemInformation.ReadChannels(block) ?? new(block[5], block[6])), ExtendedBroadcast.Read(block),
                DownlinkHeader.Read(block), UplinkHeader.Read(block), ExtendedCommand.Read(block), ExtendedAccess.Read(BitConverter.ToUInt16(block) >> 5),
                SyncWord.Unpack(BitConverter.ToInt32(block) >>> 7), ExtendedBeacon.UnpackSync(BitConverter.ToInt32(block) >>> 7),
            ];
            understood.UnionWith(read.OfType<object>().Select(message => message.GetType().Name));
        });
        Assert.Superset(new HashSet<string> { nameof(ChannelSet), nameof(UplinkAssignment), nameof(DownlinkAssignment), nameof(UplinkAck), nameof(DownlinkAck), nameof(ImmediateAssignment) }, understood);
    }

    [Fact]
    public void AGsmDataBlocksPayloadLiesInsideIt() => Gen.Select(Gen.Enum<CodingScheme>(), Gen.Bool, Arbitrary.Bytes(BlockFormat.LargestOctets, BlockFormat.LargestOctets)).Holds(50_000, ((CodingScheme Scheme, bool Uplink, byte[] Bytes) each) =>
    {
        byte[] block = each.Bytes[..BlockFormat.Of(each.Scheme).Octets];
        if (DataBlock.TryRead(each.Scheme, block, each.Uplink, out DataBlock data))
            Assert.InRange(data.Payload.Length, 0, block.Length - 3);
    });

    [Fact]
    public void WhateverOfdmaParsersAcceptCanBeObeyed()
    {
        (ControlBlock control, Numerology numerology) = (new(), ((Lab.Ofdma.OfdmaPlan)Lab.Scenarios.ScenarioFile.Load("ofdma").Cell).Sector.Numerology);
        Arbitrary.Bytes(ControlBlock.Octets, ControlBlock.Octets).Holds(30_000, block =>
        {
            control.Read(block);
            Assert.All(control.Assignments, each => Assert.InRange(PacketFormat.All[each.Format].Octets(each.Ports.Groups, commonPilots: block[23] > 127), 0, PacketFormat.LargestOctets));
            Assert.InRange(Feedback.Read(block).BacklogBytes, 0, 1 << 20);
            if (Broadcast.Read(block) is Broadcast broadcast)
                Assert.InRange(new Superframe(numerology).Arrange(broadcast.Duplex).StartOf(Slot.FirstOf(broadcast.Superframe).After(1)), 1, long.MaxValue);
        });
    }

    [Fact]
    public void ACdmaReceiverTakesAnyPreambleUnderAnySyncMessage()
    {
        int headers = 0;
        Gen.Select(Gen.ULong[0, (1ul << 52) - 1].Select(word => SyncMessage.From(word | ((ulong)SyncMessage.Version << 52))).Where(sync => sync is not null), Gen.ULong).Holds(12, ((SyncMessage? Sync, ulong Seed) each) =>
        {
            (PacketReceiver receiver, Prng random, LinkProfile profile) = (new(), new(each.Seed), each.Sync.Value.Profile);
            Subpacket Next(int count) => Preamble.From((ulong)random.Next(1 << 11)) is Preamble header
                ? ForwardTrial.RandomPacket(header.Rate, 0, 3, random) with { Header = header } : Next(count);
            ForwardTrial.Run(profile, 20, 40, random, Next, slot => headers += receiver.Receive(slot.Slot, 0, profile, slot.Symbols).Header is null ? 0 : 1);
        });
        Assert.InRange(headers, 100, 480);
    }
}

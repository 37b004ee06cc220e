using System.Reflection;
using CsCheck;
using SdrStack.Air.Cdma;
using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Air.Ofdma;
using SdrStack.Lab.Runs;
using SdrStack.Mac.Gsm.Extended;
using SdrStack.Stations;
using SdrStack.Stations.Cdma;
using SdrStack.Stations.Gsm;
using SdrStack.Stations.Ofdma;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Robustness;

/// <summary>
/// Blocks that a station of a live link has just received reach its MAC again, spoilt, as if they had passed their CRC.
/// The station then has to go on from whatever they did to its state.
/// </summary>
public class ForgedBlockTests
{
    [Theory]
    [InlineData("gsm", 3.0, "handsets=2")]
    [InlineData("gsm-hopping", 2.0)]
    [InlineData("gsm-extended", 6.0, "channel.snr=-3")]
    [InlineData("ofdma", 0.4)]
    [InlineData("cdma", 0.6)]
    public void AStationOutlivesAnyBlock(string scenario, double seconds, params string[] changes)
    {
        int[] forged = [0, 0];
        Gen.ULong[0, 1 << 30].Holds(2, seed =>
        {
            (Bench bench, PCG source) = (new(scenario, [.. changes, $"seed={seed}"]), new(2, seed));
            for (double now = 0; now < seconds; now += seconds / 600)
            {
                bench.Runner.RunUntil(now);
                foreach (Member member in bench.Stations.Members)
                {
                    foreach ((StationEvent heard, byte[] octets) in Bench.TakeEvents(member).Where(each => each.Event.Kind == EventKind.BlockReceived && each.Octets.Length > 0))
                    {
                        // Few at first, so that the link gets going, and then a flood.
                        for (int count = (int)(Gen.Double[0, 2].Draw(source) * Math.Pow(30, (2 * now / seconds) - 1)); count > 0; count--, forged[member.IsBase ? 0 : 1]++)
                            Deliver(member.Station, heard, Gen.OneOf(Arbitrary.Spoilt(octets), Arbitrary.Bytes(octets.Length, octets.Length)).Draw(source));
                    }
                }
            }

            Assert.All(bench.Stations.Members, member => Assert.NotNull(member.Station.Status(0)));
        });
        Assert.All(forged, count => Assert.InRange(count, 30, int.MaxValue));
    }

    private static void Deliver(IStation station, StationEvent heard, byte[] block)
    {
        if (Inside<Mac.Gsm.HandsetMac>(station) is not null || Inside<Mac.Gsm.BaseMac>(station) is not null)
            DeliverGsm(station, heard, block);
        else if (station is OfdmaBase or OfdmaHandset)
            DeliverOfdma(station, heard, block);
        else
            DeliverCdma(station, heard, block);
    }

    private static void DeliverGsm(IStation station, StationEvent heard, byte[] block)
    {
        (var network, var handset, TdmaFrame frame) = (Inside<Mac.Gsm.BaseMac>(station), Inside<Mac.Gsm.HandsetMac>(station), new(heard.Frame));
        switch ((GsmChannel)heard.Channel)
        {
            case GsmChannel.Rach:
                network.OnAccess(frame, block[0], 0);
                break;
            case GsmChannel.Pdtch:
                Mac.Gsm.ReceivedBlock received = new()
                {
                    Block = frame.Block,
                    Timeslot = heard.Index,
                    Octets = block,
                    Scheme = Enum.GetValues<CodingScheme>().First(scheme => BlockFormat.Of(scheme).Octets == block.Length),
                    Usf = block[0] & 7,
                };
                network?.OnPacketBlock(received);
                handset?.OnPacketBlock(received);
                break;
            case GsmChannel.Extended when network is null:
                Inside<ExtendedHandsetMac>(station).OnBlock(frame.Block, block);
                break;
            case GsmChannel.Extended:
                if (network.Extended.UplinkAt(frame.Block, heard.Index) is UplinkGrant grant)
                    grant.Link.OnBlock(grant, block, 1);
                if (ExtendedAccess.Read(BitConverter.ToUInt16(block) >> 4) is { Handset: 0 } request)
                    network.Extended.Links[0].OnAccess(frame, request, 0, 1);
                break;
            default:
                handset.OnBeaconBlock(block);
                break;
        }
    }

    private static void DeliverOfdma(IStation station, StationEvent heard, byte[] block)
    {
        (var connection, var handset, Slot slot, ControlBlock control) = (Inside<Mac.Ofdma.BaseMac>(station)?.Connections[0], Inside<Mac.Ofdma.HandsetMac>(station), new(heard.Frame), new());
        switch ((OfdmaChannel)heard.Channel)
        {
            case OfdmaChannel.Feedback:
                connection.OnFeedback(slot, 0, Feedback.Read(block));
                break;
            case OfdmaChannel.Control:
                control.Read(block);
                handset.OnControl(slot, 0, control);
                break;
            case OfdmaChannel.Data:
                connection?.Data.Read(slot, block);
                handset?.OnPacket(slot, 0, default, block);
                break;
        }
    }

    // Control words make no events, so each packet brings one along.
    private static void DeliverCdma(IStation station, StationEvent heard, byte[] block)
    {
        var word = ControlWord.From((ulong)(BitConverter.ToUInt16(block, LinkMonitor.HeaderOctets) & (block[0] % 4 == 0 ? 0xFFFF : 0xC3FF)));
        Inside<Mac.Cdma.BaseMac>(station)?.OnReply(heard.Frame, word, word.Quality, default, false);
        Inside<Mac.Cdma.HandsetMac>(station)?.OnSlot(heard.Frame, LinkProfile.Default, word, default, 0);
        Inside<Mac.Cdma.PacketLink>(station).OnSubpacket(heard.Frame, block.AsSpan(LinkMonitor.HeaderOctets));
    }

    // A station keeps its MAC to itself, so it is found by its type.
    private static T Inside<T>(object owner)
        where T : class
    {
        object[] parts = owner as object[] ?? [.. owner.GetType().GetFields(BindingFlags.Instance | BindingFlags.NonPublic).Select(field => field.GetValue(owner))];
        return parts.OfType<T>().FirstOrDefault() ?? parts.Where(part => part is ISampleProcessor || (part is object[] && part.GetType().GetElementType().IsNested) || (owner is object[] && part is not null))
            .Select(Inside<T>).FirstOrDefault(found => found is not null);
    }
}

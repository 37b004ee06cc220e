using System.Numerics;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Lab.Lte;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Mac.Lte;
using SdrStack.Mac.Lte.Feedback;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Lte;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Lte;

/// <summary>Whatever passes its check may still be nonsense. Each MAC is fed such messages, and its real transmitter must be able to send what it then decides.</summary>
public class LteHostileTests : Sandbox
{
    public static TheoryData<string> Cells =>
    [
        "duplex=fdd", "duplex=fdd cp=extended prb=15", "tddConfig=0", "tddConfig=1 specialSubframe=0 feedback=last dai=off", "tddConfig=2 feedback=multiplexing prb=15",
        "tddConfig=3 feedback=multiplexing dai=total", "tddConfig=5 feedback=qam16 onMiss=dtx-point", "tddConfig=6 feedback=counted dai=total",
    ];

    [Theory, MemberData(nameof(Cells))]
    public void BothMacsOutliveAnyMessage(string keys)
    {
        Scenario scenario = ScenarioFile.Load("lte-tdd", ["handsets=3", .. $"prb=6 {keys}".Split(' ').Select(key => $"cell.{key}")]);
        (LteSettings settings, List<Member> members, LteEvents events) = (((LtePlan)scenario.Cell).Settings, new RunStations(scenario, true, [0], null, 1).Members, new(new()));
        (LteCell cell, Sib2 common) = (settings.Cell, settings.Link.Common(settings.Cell));
        FeedbackScheme Scheme(int handset) => new(new(cell, settings.Link, handset), common);
        Bearer BearerOf(Endpoint end) => new(cell, end.Sender, end.Receiver);
        BaseMac mast = new(cell, common, settings.Base, [.. members[0].Ends.Select(end => new Connection(Scheme(end.Key), BearerOf(end.Value.Endpoint)))], new DownlinkSender(cell, MaskSet.Standard, events), 1);
        (HandsetMac handset, Forger forger, int connected, int served) = (new(Scheme(0), BearerOf(members[1].Ends[0].Endpoint), 1), new(cell, new(cell, common)), 0, 0);
        for (long time = 10_240; time < 13_240; time++)
        {
            events.Now = (time + 3, 0);
            mast.Send(time + 3);
            if (new HarqTiming(cell.Tdd).IsUplink(time))
                mast.Receive(time, forger);
            if (cell.DownlinkSymbols((int)(time % 10)) > 0)
                handset.Receive(time, forger);
            forger.Sender.Begin((int)((time + 3) % 10));
            handset.Send(time + 3, forger);
            (connected, served) = (connected + (handset.IsConnected ? 1 : 0), served + mast.Connections.Count(link => link.IsOpen));
        }

        Assert.All([connected, served], subframes => Assert.InRange(subframes, 300, 9000));
    }

    [Fact]
    public void DecodeDropsAndCountsADciThatNamesNoBlocksAndASibThatIsNone()
    {
        LteCell cell = new(7, false, false);
        (SubframeBuilder builder, Iq[] samples) = (new(cell), new Iq[41 * cell.SubframeSamples]);
        for (int time = 0; time < 41; time++)
        {
            builder.Begin(time % 10, 3);
            Dci dci = new(DciFormat.Format1A, time == 5 ? Allocation.RunValue(6, 0, 6) : 31, 3);
            if (time % 10 == 0)
                builder.AddPbch(time / 10, MaskSet.Standard);
            if (time is 5 or 12 or 25)
                builder.AddPdcch(dci, Assignment.SystemInformation, (0, 4));
            if (time == 5)
                builder.AddPdsch(Assignment.Of(dci, cell, 5, Assignment.SystemInformation).Value, Assignment.SystemInformation, [.. Enumerable.Repeat((byte)0x7F, 22)]);
            builder.Modulate(0, samples.AsSpan(time * cell.SubframeSamples, cell.SubframeSamples));
        }

        var found = Run("decode", Samples.Write(In("a"), samples, 1.92e6), "--air", "lte", "--json").Expect(0)["cells"][0];
        Assert.Equal((3, null), ((int)found["dropped"], found["sib1"]));
    }

    // Random messages, among which are enough sensible ones to open a connection.
    private sealed class Forger(LteCell cell, UplinkSender sender) : IDownlinkReader, IUplinkReader, IUplinkWriter
    {
        private readonly Prng _random = new(1);
        private (int Preamble, AccessRequest? Request) _sent;

        public UplinkSender Sender => sender;

        public bool ReadPhich(PhichPlace place) => _random.Next(2) == 0;

        public ReadOnlySpan<(Dci Dci, int Cce)> Search(int rnti) => Enumerable.Range(0, _random.Next(4))
            .Select(_ => (Dci.Read(DciFormat.Format1A, [.. Enumerable.Range(0, Dci.LongestBits).Select(_ => (byte)_random.Next(2))], cell), _random.Next(2))).ToArray();

        public ReadOnlySpan<byte> ReadPdsch(Assignment assignment, int rnti, SoftBuffer? buffer)
        {
            byte[] block = new byte[assignment.TransportBits / 8];
            Forge(block, uplink: false, _sent.Request);
            if (Assignment.IsBroadcast(rnti) && block.Length >= AccessResponse.Octets)
                AccessResponse.Write([new(_sent.Preamble, _random.Next(2048), new(_random.Next(3), 1 + _random.Next(3), _random.Next(16)), 70)], cell.ResourceBlocks, block);
            return _random.Next(4) == 0 ? [] : block;
        }

        public ReadOnlySpan<(int Preamble, double LateSeconds)> ReadPreambles() => Enumerable.Range(0, _random.Next(7)).Select(_ => (_random.Next(64), 1e-4 * (_random.NextDouble() - 0.1))).ToArray();

        public (int Point, float Score)? ReadFormat1(int resource, ReadOnlySpan<Vector2> points, int rivals) => _random.Next(3) == 0 ? null : (_random.Next(points.Length), 1 + _random.Next(9));

        public (int Report, int Point, float Score)? ReadFormat2(int resource, int rnti, int bits, ReadOnlySpan<Vector2> points) => (_random.Next(1 << bits), _random.Next(points.Length), _random.Next(9));

        public PuschResult? ReadPusch(Grant grant, int rnti, Uci expected, Span<byte> octets, SoftBuffer? buffer)
        {
            Forge(octets, uplink: true, buffer is null && _random.Next(3) == 0 ? AccessRequest.Of(_random.Next(5), 1) : null);
            return _random.Next(6) == 0 ? null : new(_random.Next(3) > 0, _random.Next(1 << expected.AckBits), _random.Next(16), MathF.Pow(10, _random.Next(8) - 3), 1e-4 * (_random.NextDouble() - 0.5));
        }

        public void SetPreamble(int preamble) => sender.SetPreamble(_sent.Preamble = preamble);

        public void SetFormat1(int resource, Vector2 symbol) => sender.SetFormat1(resource, symbol);

        public void SetFormat2(int resource, int rnti, (int Value, int Bits) report, Vector2 symbol) => sender.SetFormat2(resource, rnti, report, symbol);

        public void SetPusch(Grant grant, int rnti, ReadOnlySpan<byte> octets, Uci uci)
        {
            _sent.Request = MacPdu.Read(octets, uplink: true).Request ?? _sent.Request;
            sender.SetPusch(grant, rnti, octets, uci);
        }

        private void Forge(Span<byte> block, bool uplink, AccessRequest? request)
        {
            _random.Fill(block);
            if (request is not null && block.Length >= 7 && (uplink || _random.Next(2) == 0))
                new MacPdu { Request = request }.Write(block, uplink);
            else if (block.Length > 4 && _random.Next(4) > 0)
                new MacPdu { Control = _random.Next(64), Sdu = block[3..] }.Write(block, uplink);
        }
    }
}

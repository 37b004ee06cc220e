using SdrStack.Air.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Gsm;

/// <summary>Other projects' software judges what we send.</summary>
public class PeerTests : Sandbox
{
    [Fact]
    public void WiresharkDissectsEveryMessageOfALinkAsWeMeantIt()
    {
        Run("link", "gsm", "--set", "handsets=3", "--set", "cell.lac=4711", "--snr", "13", "--fading", "tu50", "--send", RandomFile("a", 6000), "--pcap", In("a.pcap")).Expect(0);
        Run("link", "gsm", "--set", "traffic.uplink=none", "--set", "traffic.downlink=2500", "--set", "cell.band=pcs1900", "--set", "cell.arfcn=700", "--pcap", In("b.pcap")).Expect(0);
        Assert.All("ab", name => Assert.Empty(Dissect($"{name}.pcap", "_ws.malformed || _ws.expert || !gsmtap", "frame.number")));
        string summaries = string.Join('\n', Dissect("a.pcap", "gsmtap", "_ws.col.Info"));
        Assert.All(
            ["Information Type 1 ", "Type 2", "Type 3", "Type 4", "Type 13", "Paging Request", "Immediate Assignment", "PACKET_UPLINK_ASSIGNMENT", "PACKET_DOWNLINK_ASSIGNMENT", "PACKET_UPLINK_ACK_NACK",
            "PACKET_DOWNLINK_ACK_NACK", "PACKET_CONTROL_ACKNOWLEDGEMENT", "UPLINK_DUMMY", "DOWNLINK_DUMMY", "DL DATA: CS3", "UL DATA: CS3"], message => Assert.Contains(message, summaries));
        Assert.Equal(["0x1267"], Dissect("a.pcap", "gsm_a.lac", "gsm_a.lac").Distinct());
        Assert.Equal(["1"], Dissect("a.pcap", "gsm_a.rr.cell_barr_access", "gsm_a.rr.cell_barr_access").Distinct());
        Assert.Equal(["700\t4"], Dissect("b.pcap", "gsm_a.rr.single_channel_arfcn", "gsm_a.rr.single_channel_arfcn", "gsm_a.rr.timing_adv").Distinct());
        Assert.Equal(["0xc0000000", "0xc0000001", "0xc0000002"], Dissect("a.pcap", "gsm_rlcmac.tlli", "gsm_rlcmac.tlli").Distinct().Order());
    }

    [Fact]
    public void LibosmocodingEncodesRandomBlocksAsWeDo()
    {
        Prng random = new(1);
        for (int trial = 0; trial < 400; trial++)
        {
            BlockFormat format = BlockFormat.Of((CodingScheme)(trial % 4));
            byte[] octets = new byte[format.Octets], mapped = new byte[BlockFormat.MappedBits];
            random.Fill(octets.AsSpan(0, format.UsableOctets));
            BlockEncoder.Encode((CodingScheme)(trial % 4), octets, mapped);
            Assert.Equal(Osmocom.EncodePacket(octets), mapped);
        }
    }

    [GrGsmFact]
    public void GrGsmAndLibosmocodingReadWhatGenerateWrites()
    {
        Run("generate", "gsm", "--seconds", "2", "--output", In("a.cf32"), "--pcap", In("a.pcap")).Expect(0);
        Outcome received = Finish(Start("/usr/bin/python3", [Path.Join(Repository, "tests/Peers/gr_gsm_bursts.py"), In("a.cf32")], ("HOME", Folder)));
        received.Expect(0);
        Dictionary<(int Frame, int Timeslot), string> bursts = received.Output.Split('\n').Select(line => line.Split(' ')).Where(words => words[0] == "burst")
            .ToDictionary(words => (Number(words[1]), Number(words[2])), words => words[3]);

        // Every block that was sent after gr-gsm had synchronised and before the file's end.
        var sent = Dissect("a.pcap", "gsmtap.uplink == 0", "gsmtap.frame_nr", "gsmtap.ts", "udp.payload").Select(line => line.Split('\t'))
            .Select(fields => (Frame: Number(fields[0]), Timeslot: Number(fields[1]), Hex: fields[2][32..])).ToArray();
        var judged = sent.Where(block => block.Frame > sent[0].Frame + 25 && block.Frame < sent[0].Frame + 420).ToArray();
        Assert.InRange(judged.Length, 420, 450);
        Assert.All(judged, block => Assert.Equal(block.Hex, Convert.ToHexStringLower(Osmocom.DecodePacket(
            Enumerable.Range(block.Frame, 4).Select(frame => bursts[(frame, block.Timeslot)]).SelectMany(bits => bits[3..61] + bits[87..145]).Select(bit => bit - '0')).Octets ?? [])));
        Assert.Contains(judged, block => block.Hex.Length == 108);
    }

    private static int Number(string text) => int.Parse(text, System.Globalization.CultureInfo.InvariantCulture);

    private string[] Dissect(string file, string filter, params string[] fields)
    {
        Outcome outcome = Finish(Start("tshark", ["-n", "-r", In(file), "-Y", filter, "-T", "fields", .. fields.SelectMany(field => new[] { "-e", field })]));
        outcome.Expect(0);
        return outcome.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }
}

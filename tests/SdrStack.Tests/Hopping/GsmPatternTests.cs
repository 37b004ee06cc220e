using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Hopping;

/// <summary>Libosmocore and Wireshark judge the standard sequence, and the messages that carry a pattern.</summary>
public partial class GsmPatternTests : Sandbox
{
    private const string Library = "libosmogsm.so.18";

    [Fact]
    public void TheStandardSequenceIsLibosmocores()
    {
        Prng random = new(1);
        for (int trial = 0; trial < 100_000; trial++)
        {
            (int size, int hsn, int frame) = (2 + random.Next(HopPattern.MostCarriers - 1), trial % 64, random.Next(TdmaFrame.Hyperframe));
            int maio = random.Next(size);
            gsm_fn2gsmtime(out GsmTime time, (uint)frame);
            Assert.Equal(gsm0502_hop_seq_gen(time, (byte)hsn, (byte)maio, (nuint)size, 0), new HopPattern(new(1, (UInt128.One << size) - 1), hsn, maio).Arfcn(new(frame + (long)TdmaFrame.Hyperframe)) - 1);
        }
    }

    [Fact]
    public void LibosmocoreAndTheHandsetReadAnyCellAllocationAndAssignment()
    {
        Prng random = new(2);
        byte[] block = new byte[RadioResource.BlockOctets];
        for (int trial = 0; trial < 500; trial++)
        {
            // Most of these wrap from 1023 to 0.
            int lowest = 975 + random.Next(60);
            int[] arfcns = [.. Enumerable.Range(0, 3 + random.Next(54)).Select(_ => (lowest + random.Next(ChannelSet.Span)) & 1023).Distinct()];
            ChannelSet cell = Set(arfcns);
            Assert.Equal(arfcns.OrderBy(arfcn => arfcn == 0 ? 1024 : arfcn), cell.Arfcns);
            (new SystemInformation(new(GsmBand.All[0], arfcns[0]), new(Plmn.Test, 1), 1, true) { Channels = cell }).Write(0, block);
            byte[] listed = new byte[1024];
            Assert.Equal(0, gsm48_decode_freq_list(listed, block[3..], 16, 0xCE, 1));
            Assert.Equal(arfcns.Order(), Enumerable.Range(0, 1024).Where(arfcn => listed[arfcn] == 1));
            Assert.Equal(cell, SystemInformation.ReadChannels(block));

            HopPattern pattern = arfcns.Length < 3 || trial % 5 == 0 ? new(ChannelSet.Of(arfcns[^1])) : new(Set(arfcns[1..]), random.Next(64), random.Next(arfcns.Length - 1), trial % 2 == 0);
            ImmediateAssignment assignment = new(new(random.Next(1 << 24)), random.Next(8), random.Next(8), pattern, random.Next(64), random.Next(32), random.Next(7));
            assignment.Write(block, cell);
            Assert.Equal(assignment, ImmediateAssignment.Read(block, cell));
        }
    }

    [Theory]
    [InlineData("standard")]
    [InlineData("permutation")]
    public void WiresharkReadsThePatternFromACapture(string sequence)
    {
        Run("link", "gsm-hopping", "--seconds", "1.2", "--set", "cell.hopping={ \"arfcns\": [14, 15, 18, 19], \"hsn\": 41, \"maio\": 3 }", "--set", $"cell.hopping.sequence={sequence}", "--pcap", In("a.pcap")).Expect(0);
        string[] fields = ["gsmtap.ts", "gsmtap.arfcn", "_ws.expert", "gsm_a.rr.hsn", "gsm_a.rr.hopping_channel_maio"];
        string[][] rows = [.. Dissect(["-T", "fields", .. fields.SelectMany(field => new[] { "-e", field })]).Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(row => row.Split('\t'))];
        Assert.Equal(["0", "17", "", "41", "3"], Assert.Single(rows, row => row[3] != ""));
        Assert.All(rows, row => Assert.Empty(row[2]));
        Assert.Equal(["14", "15", "18", "19"], rows.Where(row => row[0] != "0").Select(row => row[1]).Distinct().Order());
        string details = Dissect("-V", "-Y", "gsm_a.rr.hsn || gsm_a.rr.arfcn_list");
        Assert.Contains("List of ARFCNs = 14 15 17 18 19\n", details);
        Assert.Contains("included in the Mobile Allocation: 11011000\n", details);
    }

    private static ChannelSet Set(int[] arfcns) => arfcns.Aggregate(default(ChannelSet), (set, arfcn) => set.With(arfcn));

    private string Dissect(params string[] args) => Finish(Start("tshark", ["-n", "-r", In("a.pcap"), .. args])).Output;

    [LibraryImport(Library)]
    private static partial void gsm_fn2gsmtime(out GsmTime time, uint frame);

    [LibraryImport(Library)]
    private static partial ushort gsm0502_hop_seq_gen(in GsmTime time, byte hsn, byte maio, nuint size, nint allocation);

    [LibraryImport(Library)]
    private static partial int gsm48_decode_freq_list([In, Out] byte[] listed, byte[] description, byte length, byte formats, byte mark);

    [InlineArray(3)]
    private struct GsmTime
    {
        private uint _word;
    }
}

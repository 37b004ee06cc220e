using System.Text.Json.Nodes;
using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyTx.Coding;
using SdrStack.Radio;
using SdrStack.Tests.Gsm;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Lte;

/// <summary>Sequences and codes against srsRAN's vectors, and the layout's own invariants.</summary>
public class LteCodingTests
{
    [ReferenceFact]
    public void SequencesAndChecksMatch()
    {
        Assert.All(Cases("gold"), known => Same(known["bits"], bits => Gold.Fill((int)known["cInit"], bits)));
        Dictionary<string, Crc> checks = new() { ["24A"] = TransportCodes.Crc24A, ["24B"] = TransportCodes.Crc24B, ["16"] = TransportCodes.Crc16, ["8"] = Crc.Plain(8, 7, 4, 3, 1, 0) };
        Assert.All(Cases("crc"), known => Same(known["parity"], bits => Bits.WriteHighFirst(checks[known["type"].ToString()].OfBits(Parse(known["input"])), bits)));
        Assert.All(Cases("segmentation"), known => Assert.Equal(
            new((int)known["c"], (int)known["kPlus"], (int)known["cMinus"], (int)known["kMinus"], (int)known["filler"]), Segmentation.Of((int)known["b"])));
        Assert.All(Cases("sync"), known =>
        {
            int pci = (int)known["pci"];
            Samples.AssertClose(
                known["pss"].AsArray().Select(value => new System.Numerics.Complex((double)value[0], (double)value[1])), Enumerable.Range(0, 62).Select(n => Iq.FromTurns(SyncSignals.PrimaryTurns(pci % 3, n))), 0.001);
            Assert.Equal(known["sss0"].AsArray().Concat(known["sss5"].AsArray()).Select(value => (int)value), Enumerable.Range(0, 124).Select(n => SyncSignals.Secondary(pci, n >= 62, n % 62)));
        });
    }

    [ReferenceTheory]
    [InlineData("convolutional")]
    [InlineData("turbo")]
    public void CodesAndTheirRateMatchingMatch(string code) => Assert.All(Cases(code), known =>
    {
        byte[] input = Parse(known["input"]), coded = new byte[3 * Parse(known["d0"]).Length];
        if (code == "turbo")
            TurboEncoder.Encode(input, QuadraticInterleaver.Of(input.Length), coded);
        else
            TransportCodes.TailBiting.Encode(input, coded);
        Assert.All(Enumerable.Range(0, 3), stream => Assert.Equal(Parse(known[$"d{stream}"]), coded.Where((_, n) => n % 3 == stream)));
        RateMatching matching = code == "turbo" ? RateMatching.Turbo(input.Length, place => place) : RateMatching.Convolutional(input.Length);
        Assert.All(known["rateMatched"].AsArray(), sent => Same(sent["bits"], bits => matching.Select(coded, (int?)sent["rv"] ?? 0, bits)));
    });

    [ReferenceFact]
    public void TransportBlocksMatchAndDecode() => Assert.All(Cases("dlsch"), known =>
    {
        byte[] octets = Convert.FromHexString((string)known["hex"]), decoded = new byte[octets.Length];
        int unit = (int)known["qm"] * (int)known["nl"];
        Assert.All(known["rateMatched"].AsArray(), sent => Same(sent["bits"], bits => new TransportEncoder(octets.Length, false).Encode(octets, (int)sent["rv"], unit, bits)));
        Assert.True(new TransportDecoder(octets.Length, false).Decode(BitVectorTests.Soft(Parse(known["rateMatched"][0]["bits"])), 0, unit, decoded));
        Assert.Equal(octets, decoded);
    });

    [ReferenceFact]
    public void TheBroadcastChannelMatches() => Assert.All(Cases("pbch"), known =>
    {
        LteCell cell = new((int)known["pci"], false, (string)known["cp"] == "extended")
        {
            ResourceBlocks = (int)known["prb"],
            ExtendedPhich = (string)known["phichDuration"] == "extended",
            PhichSixths = (string)known["phichNg"] switch { "1/6" => 1, "1/2" => 3, "1" => 6, _ => 12 },
        };
        Same(known["mib"], bits => Bits.WriteHighFirst((ulong)Mib.Of(cell, (int)known["sfn"]).Word, bits));
        Same(known["rateMatched"], bits => ControlEncoder.Encode(Parse(known["mib"]), MaskSet.Standard.For((int)known["ports"]), bits));
        Assert.Equal(Parse(known["scrambled"]).Length, 8 * Mib.Elements(cell).Length);
    });

    [Fact]
    public void ThePackedEncoderAgreesWithTheTablesAtEverySize() => Assert.All(QuadraticInterleaver.Sizes.ToArray(), size =>
    {
        (byte[] octets, byte[] bits, byte[] coded) = (new byte[(size / 8) - 3], new byte[size], new byte[(3 * size) + 12]);
        new Prng((ulong)size).Fill(octets);
        Bits.UnpackHighFirst(octets, bits);
        TransportCodes.Crc24A.Append(bits);
        TurboEncoder.Encode(bits, QuadraticInterleaver.Of(size), coded);
        for (int version = 0; version < 4; version++)
        {
            (byte[] expected, byte[] packed) = (new byte[2 * ((size * (version + 1) / 2) + 7)], new byte[2 * ((size * (version + 1) / 2) + 7)]);
            RateMatching.Turbo(size, place => place).Select(coded, version, expected);
            new TransportEncoder(octets.Length, false).Encode(octets, version, 2, packed);
            Assert.True(expected.AsSpan().SequenceEqual(packed));
        }
    });

    [Fact]
    public void ZerosPassOnlyIfTheyWereSent()
    {
        (byte[] octets, byte[] sent, TransportDecoder decoder) = (new byte[2292], new byte[21_600], new(2292, false));
        Assert.False(decoder.Decode(new short[sent.Length], 0, 6, octets));
        Assert.True(decoder.Decode(BitVectorTests.Soft(sent), 0, 6, octets));
        new Prng(1).Fill(octets);
        new TransportEncoder(octets.Length, false).Encode(octets, 1, 6, sent);
        Assert.False(decoder.Decode(BitVectorTests.Soft(sent[..9000]), 1, 6, octets));
    }

    [Fact]
    public void DistributedBlocksAreAllDifferentAndHopBetweenSlots()
    {
        foreach ((int bandwidth, bool secondGap) in new[] { (6, false), (15, false), (25, false), (50, false), (50, true), (75, false), (75, true), (100, false), (100, true) })
        {
            int count = Allocation.VirtualBlocks(bandwidth, secondGap);
            Allocation all = Allocation.Distributed(bandwidth, secondGap, 0, count).Value;
            Assert.Equal((count, all.First, UInt128.Zero), (all.Count, all.Second, all.First >> bandwidth));
            Assert.All(Enumerable.Range(0, count).Select(block => Allocation.Distributed(bandwidth, secondGap, block, 1).Value), one => Assert.NotEqual(one.First, one.Second));
        }
    }

    [Fact]
    public void NoMessageMakesItsReaderThrowOrLeaveTheCell()
    {
        Prng random = new(1);
        (byte[] bits, int valid) = (new byte[24], 0);
        for (int trial = 0; trial < 30_000; trial++)
        {
            random.Fill(bits);
            LteCell cell = new(1, trial % 2 == 0, false) { ResourceBlocks = LteCell.Bandwidths[random.Next(6)] };
            Assert.True(Sib1.Read(bits.AsSpan(0, random.Next(25))) is null or { Networks.Count: <= 6 });
            Assert.True(Sib2.Read(bits.AsSpan(0, random.Next(25))) is null or { RootIndex: < 838 });
            Assert.InRange(MacPdu.Read(bits.AsSpan(0, random.Next(25)), trial % 2 == 0).Sdu.Length, 0, 23);
            Assert.True(AccessResponse.Find(bits.AsSpan(0, random.Next(25)), bits[0] & 63, cell.ResourceBlocks) is not { Grant: var granted } || granted.Start + granted.Blocks <= cell.ResourceBlocks);
            Dci dci = Dci.Read((DciFormat)random.Next(3), [.. Enumerable.Range(0, Dci.LongestBits).Select(_ => (byte)random.Next(2))], cell);
            Assert.True(dci.Format != DciFormat.Format0 || Grant.Of(dci, cell.ResourceBlocks, null) is not Grant grant || (grant.Start + grant.Blocks <= cell.ResourceBlocks && grant.Octets > 0));
            if (Assignment.Of(dci, cell, 0, random.Next(2) == 0 ? 70 : Assignment.SystemInformation) is not Assignment assignment)
                continue;
            valid++;
            Assert.Equal(UInt128.Zero, (assignment.Blocks.First | assignment.Blocks.Second) >> cell.ResourceBlocks);
            Assert.InRange(assignment.TransportBits, 16, TransportSizes.LargestBits);
        }

        Assert.InRange(valid, 10_000, 25_000);
    }

    internal static JsonArray Cases(string name) => Reference.Json($"lte/bits/{name}.json").AsArray() is { Count: > 0 } cases ? cases : throw new InvalidDataException(name);

    private static byte[] Parse(JsonNode bits) => Bits.Parse((string)bits);

    private static void Same(JsonNode expected, Action<byte[]> make)
    {
        byte[] bits = new byte[((string)expected).Length];
        make(bits);
        Assert.Equal((string)expected, string.Concat(bits));
    }
}

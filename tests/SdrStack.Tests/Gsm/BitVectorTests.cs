using System.Text.Json.Nodes;
using SdrStack.Air.Coding;
using SdrStack.Air.Gsm;
using SdrStack.PhyRx.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Gsm;

/// <summary>Encoders and decoders against libosmocoding's vectors and a real cell's bursts.</summary>
public class BitVectorTests
{
    [ReferenceTheory]
    [InlineData("bits/xcch.json", "vectors", 36)]
    [InlineData("bits/pdtch.json", "vectors", 128)]
    [InlineData("captures/real-bursts-ts0.json", "bcch", 29)]
    public void BlocksMatch(string file, string list, int count)
    {
        foreach (JsonNode vector in Vectors(file, list, count))
        {
            var scheme = (CodingScheme)(((int?)vector["cs"] ?? 1) - 1);
            byte[] octets = Convert.FromHexString((string)vector["hex"]), mapped = new byte[BlockFormat.MappedBits], decoded = new byte[octets.Length];
            BlockEncoder.Encode(scheme, octets, mapped);
            string[] bursts = [.. vector["bursts"].AsArray().Select(burst => (string)burst)];
            Assert.Equal(bursts, mapped.Chunk(Burst.NormalDataBits).Select(data => bursts[0].Length == data.Length ? string.Concat(data) : Build(Burst.Normal(0), data)));
            Assert.Equal(new(true, scheme, octets[0] & 7), new BlockDecoder().DecodePacket(Soft(mapped), decoded));
            Assert.Equal(octets, decoded);
        }
    }

    [ReferenceTheory]
    [InlineData("bits/sch.json", "vectors", 66)]
    [InlineData("captures/real-bursts-ts0.json", "sch", 146)]
    public void SyncBurstsMatch(string file, string list, int count)
    {
        foreach (JsonNode vector in Vectors(file, list, count))
        {
            SyncWord word = new(new((int)vector["bsic"]), new((int)vector["fn"]));
            byte[] data = new byte[Burst.Sync.DataLength];
            WordEncoder.Encode(WordFormat.Sch, word.Pack(), 0, data);
            Assert.Equal((string)vector["burst"], Build(Burst.Sync, data));
            Assert.Equal(word, SyncWord.Unpack(new WordDecoder(WordFormat.Sch).Decode(Soft(data)).Value));
        }
    }

    [ReferenceTheory]
    [InlineData("bits/rach8.json", 74)]
    [InlineData("bits/rach11.json", 77)]
    public void AccessBurstsMatch(string file, int count)
    {
        foreach (JsonNode vector in Vectors(file, "vectors", count))
        {
            byte[] information = Bits.Parse((string)vector["infoBits"]), data = new byte[Burst.Access.DataLength];
            (WordFormat format, int word, int bsic) = (information.Length == 8 ? WordFormat.Access8 : WordFormat.Access11, Bits.ReadLowFirst(information), (int)vector["bsic"]);
            WordEncoder.Encode(format, word, bsic, data);
            Assert.Equal((string)vector["burst"], Build(Burst.Access, data));
            Assert.Equal(word, new WordDecoder(format).Decode(Soft(data), bsic));
            Assert.Null(new WordDecoder(format).Decode(Soft(data), bsic ^ 1));
        }
    }

    [ReferenceFact]
    public void ConstantsMatch()
    {
        JsonNode known = Reference.Json("gsm/bits/constants.json");
        IEnumerable<string> List(string name) => known[name].AsArray().Select(item => (string)item);
        Assert.Equal(List("trainingSequences"), Enumerable.Range(0, 8).Select(tsc => string.Concat(Burst.Normal(tsc).Template[61..87].ToArray())));
        Assert.Equal(List("usfCodeWords"), Enumerable.Range(0, 8).Select(usf => string.Concat(BlockFormat.UsfCodeWord(usf).ToArray())));
        Assert.Equal(known["usfPositions"].AsArray().Select(place => (116 * (int)place["burst"]) + (int)place["index116"]), known["usfPositions"].AsArray().Select(place => BlockFormat.Place((int)place["codeBit"])));
        Assert.Equal(((string)known["dummyBurst"], (string)known["fcchBurst"]), (string.Concat(Burst.Dummy), string.Concat(Burst.FrequencyCorrection)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void TheUsfIsReadFromABlockThatIsOtherwiseLost(int scheme)
    {
        byte[] octets = new byte[BlockFormat.LargestOctets], mapped = new byte[BlockFormat.MappedBits];
        octets[0] = 5;
        BlockEncoder.Encode((CodingScheme)scheme, octets, mapped);
        for (int k = 100; k < 200; k++)
            mapped[BlockFormat.Place(k)] ^= (byte)(k % 3 == 0 ? 1 : 0);
        Assert.Equal(new(false, (CodingScheme)scheme, 5), new BlockDecoder().DecodePacket(Soft(mapped), octets));
        Assert.Null(new BlockDecoder().DecodePacket(new short[BlockFormat.MappedBits], octets).Usf);
    }

    internal static short[] Soft(byte[] bits) => [.. bits.Select(bit => (short)(bit == 0 ? 60 : -60))];

    private static string Build(Burst burst, byte[] data) => string.Concat(burst.Build(data, new byte[Burst.LongestBits]).ToArray());

    private static JsonArray Vectors(string file, string list, int count)
    {
        JsonArray vectors = Reference.Json($"gsm/{file}")[list].AsArray();
        Assert.Equal(count, vectors.Count);
        return vectors;
    }
}

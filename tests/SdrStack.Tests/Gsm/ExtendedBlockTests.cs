using SdrStack.Air.Coding;
using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Lab.Gsm;
using SdrStack.PhyRx.Gsm;
using SdrStack.PhyRx.Gsm.Extended;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Gsm;

/// <summary>The repeated-burst block by itself, and its experiments.</summary>
public class ExtendedBlockTests : Sandbox
{
    /// <summary>The answers come from a separate reading of TS 45.003 clause 5.2b.</summary>
    [Theory]
    [InlineData("0123456789ABCDEF0123", 0x0C4D3, "111001001110000110011010011110110101111011101000000011110010111001111000010110011010101110100000011110000111001000")]
    [InlineData("0123456789ABCDEF", 0x3979B, "01000011011110000001000010010011111010110100110000110010111010010111001100101001111000000100110110111111000001110001")]
    public void KnownAnswersMatch(string hex, ulong parity, string word)
    {
        byte[] octets = Convert.FromHexString(hex), mapped = new byte[BlockFormat.MappedBits];
        if (octets.Length == 10)
            ExtendedEncoder.EncodeDownlink(octets, CodingScheme.Cs4, null, mapped);
        else
            ExtendedEncoder.Encode(ExtendedFormat.Uplink, octets, mapped);
        Assert.Equal(parity, ExtendedFormat.Check.OfOctets(octets));
        Assert.Equal(((string[])["00", "01", "01", "10"]).Select(flags => word.Length == 114 ? word.Insert(57, flags) : word), mapped.Chunk(116).Select(burst => string.Concat(burst)));
    }

    /// <summary>The judge is the clause's own recipe, followed here bit by bit.</summary>
    [Fact]
    public void TheSyncBurstIsCodedAndTurnedAsClause47aSays()
    {
        for (int multiframe = 0; multiframe < 4; multiframe++)
        {
            SyncWord word = new(new(43), new((204 * 9999) + (51 * multiframe) + 3));
            byte[] data = new byte[78], input = new byte[44];
            ExtendedEncoder.EncodeSync(word, data);
            Bits.WriteLowFirst(43 + (9999 << 6), input.AsSpan(0, 30));
            byte[] remainder = [.. input[..40]];
            for (int k = 0; k < 30; k++)
                Array.ForEach(remainder[k] == 1 ? [0, 2, 4, 5, 6, 8, 10] : (int[])[], shift => remainder[k + shift] ^= 1);
            for (int k = 30; k < 40; k++)
                input[k] = (byte)(1 - remainder[k]);
            int Sum(int k, params int[] delays) => delays.Sum(delay => k >= delay ? input[k - delay] : 0) % 2;
            int[] coded = [.. Enumerable.Range(0, 44).SelectMany(k => new[] { Sum(k, 0, 3, 4), Sum(k, 0, 1, 3, 4) }).Where((_, n) => n is not (0 or 10 or 19 or 29 or 39 or 48 or 58 or 68 or 77 or 87))];
            Assert.Equal(Enumerable.Range(0, 78).Select(j => coded[(j + multiframe) % 78]), data.Select(bit => (int)bit));
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void LibosmocodingPutsTheSameFlagsAndUsfInTheSamePlaces(int cs)
    {
        var scheme = (CodingScheme)(cs - 1);
        Prng random = new(1);
        byte[] Theirs(int usf)
        {
            byte[] octets = new byte[BlockFormat.Of(scheme).Octets];
            random.Fill(octets.AsSpan(0, octets.Length - 1));
            octets[0] = (byte)((octets[0] & ~7) | usf);
            return Osmocom.EncodePacket(octets);
        }

        byte[] Ours(int usf)
        {
            byte[] octets = new byte[10], mapped = new byte[BlockFormat.MappedBits];
            random.Fill(octets);
            ExtendedEncoder.EncodeDownlink(octets, scheme, usf, mapped);
            return mapped;
        }

        // What never changes with the payload is found by trying, so no table of ours takes part.
        static (int Place, byte Bit)[] Fixed(Func<byte[]> encode)
        {
            byte[][] blocks = [.. Enumerable.Range(0, 60).Select(_ => encode())];
            return [.. blocks[0].Select((bit, place) => (place, bit)).Where(first => blocks.All(block => block[first.place] == first.bit))];
        }

        for (int usf = 0; usf < 8; usf++)
        {
            (int Place, byte Bit)[] ours = Fixed(() => Ours(usf));
            Assert.Equal(8 + 12, ours.Length);
            Assert.Subset(Fixed(() => Theirs(usf)).ToHashSet(), ours.ToHashSet());
            Assert.Equal((null, usf), Osmocom.DecodePacket(Ours(usf).Select(bit => (int)bit)));
            Assert.Equal(new(false, scheme, usf), new BlockDecoder().DecodePacket(BitVectorTests.Soft(Ours(usf)), new byte[54]));
        }
    }

    [Fact]
    public void TheFlagsDecideWhetherABlockIsTried()
    {
        RepeatedReceiver receiver = new();
        byte[] mapped = new byte[BlockFormat.MappedBits];
        var slot = new Iq[receiver.Store.Length];
        ExtendedEncoder.EncodeDownlink(new byte[10], CodingScheme.Cs2, 3, mapped);
        for (int burst = 0; burst < 4; burst++)
        {
            BurstTransmitter.Normal(0, mapped, burst, slot.AsSpan(receiver.Store.Start, GsmTiming.SlotSamples));
            receiver.Store.Add(slot, burst * GsmTiming.FrameSamples, 0, new(burst), burst);
        }

        Assert.Equal([false, true, false, false], Enum.GetValues<CodingScheme>().Select(flags => receiver.DecodeDownlink(4, 0, flags, new byte[10]).Passed));
    }

    [Theory]
    [InlineData(2, -300)]
    [InlineData(4, 250)]
    public void CopiesAcrossTimeslotsSeePastTheAlias(int timeslots, double offsetHz)
    {
        (bool right, double found) = new RepeatedTrial(64) { Timeslots = timeslots }.Run(-11, offsetHz, new(1));
        Assert.True(right);
        Assert.Equal(offsetHz, found, 1.0);
    }

    // The lower bounds are what an ideal receiver gives, less the runs' own scatter.
    [Theory]
    [InlineData("gsm-usf-overwrite", "penaltyDb", 0.05, 0.2, "summedInPenaltyDb", 0.45, 0.8)]
    [InlineData("gsm-offset-range", "rangeRatio", 3.6, 4.4, "extendedRangeHz", 106, 110)]
    [InlineData("gsm-repetition", "gainPerDoublingDb", 2.8, 3.1, "coverageGainDb", 20, 24.6)]
    [InlineData("gsm-drift", "correctedMaxPpm", 0, 0.1, "uncorrectedMaxPpm", 0.2, 0.35)]
    public void AnExperimentReachesItsFigures(string experiment, string first, double firstLeast, double firstMost, string second, double secondLeast, double secondMost)
    {
        var figures = Run("sweep", experiment, "--quick", "--json", "--plot", In("a.svg")).Expect(0)["figures"];
        Assert.InRange((double)figures[first], firstLeast, firstMost);
        Assert.InRange((double)figures[second], secondLeast, secondMost);
        Assert.Contains(first, File.ReadAllText(In("a.svg")));
    }
}

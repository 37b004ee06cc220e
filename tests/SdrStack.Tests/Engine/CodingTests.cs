using SdrStack.Air.Coding;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Modulation;
using SdrStack.PhyTx.Coding;
using SdrStack.PhyTx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Simd;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Engine;

/// <summary>The codes and constellations that air interfaces share, against their definitions.</summary>
[Trait("Category", "Kernel")]
public class CodingTests
{
    /// <summary>A hard decision on each bit alone would get about a fifth of them wrong at rate 1/3, and a quarter at 1/5.</summary>
    [Theory]
    [InlineData(40, 1, true, 0.7)]
    [InlineData(488, 1, true, 1.0)]
    [InlineData(6144, 1, true, 1.12)]
    [InlineData(6144, 1, true, 0.01)]
    [InlineData(3858, 1, false, 1.1)]
    [InlineData(3858, 2, false, 1.45)]
    [InlineData(402, 2, false, 1.3)]
    [InlineData(3858, 2, false, 0.01)]
    public void TheTurboDecoderCorrectsNoiseAtEveryWidth(int size, int parities, bool quadratic, double noise)
    {
        Prng random = new(1);
        int[] interleaver = quadratic ? QuadraticInterleaver.Of(size) : [.. Enumerable.Range(0, size).OrderBy(_ => random.Next())];
        byte[] block = [.. Enumerable.Range(0, size).Select(_ => (byte)random.Next(2))], coded = new byte[((1 + (2 * parities)) * size) + (6 * (1 + parities))], decoded = new byte[size];
        TransportCodes.Crc24A.Append(block);
        TurboEncoder.Encode(block, interleaver, coded, parities);
        Assert.Equal(ShiftRegisters(block, interleaver, parities), coded.Select(bit => (int)bit));
        short[] soft = [.. coded.Zip(Samples.Noise(coded.Length, 2, 2 * noise * noise), (bit, sample) => SoftBits.Round((float)(16 * (1 - (2 * bit) + sample.I) / (noise * noise))))];
        Assert.All(Enum.GetValues<VectorWidth>(), width =>
        {
            TurboDecoder decoder = new(interleaver, parities, width);
            short[] placed = new short[decoder.Length];
            for (int n = 0; n < soft.Length; n++)
                placed[decoder.Place(n)] = soft[n];
            Assert.True(decoder.Decode(placed, TransportCodes.Crc24A, 8, decoded));
            Assert.Equal(block, decoded);
            Assert.False(decoder.Decode(new short[decoder.Length], TransportCodes.Crc24A, 8, decoded));
        });
    }

    [Fact]
    public void EveryCodeBlockSizeGoesThereAndBack()
    {
        (TransportEncoder encoder, TransportDecoder decoder, Prng random) = (new(765), new(765), new(1));
        Assert.All(QuadraticInterleaver.Sizes.ToArray(), size =>
        {
            byte[] octets = new byte[(size / 8) - 3], decoded = new byte[octets.Length], sent = new byte[2 * size];
            random.Fill(octets);
            encoder.Encode(octets, 0, 2, sent);
            Assert.True(decoder.Decode([.. sent.Select((bit, n) => (short)((1 - (2 * bit)) * (n % 29 == 7 ? -10 : 30)))], 0, 2, decoded));
            Assert.Equal(octets, decoded);
        });
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(6)]
    public void SoftBitsHaveTheSignOfTheNearestPointAndItsMarginNearABorder(int bitsPerSymbol)
    {
        const float Noise = 0.5f;
        var points = new Iq[1 << bitsPerSymbol];
        QamMapper.Map([.. Enumerable.Range(0, bitsPerSymbol * points.Length).Select(n => (byte)((n / bitsPerSymbol >> (n % bitsPerSymbol)) & 1))], bitsPerSymbol, points);
        Assert.Equal(1, points.Average(point => point.Power), 4);
        (Iq[] heard, Iq[] channel, short[] soft) = (Samples.Noise(603, 1, 2), Samples.Noise(603, 2, 2), new short[603 * bitsPerSymbol]);
        QamDemapper.Demap(heard, channel, Noise, bitsPerSymbol, soft);
        for (int n = 0; n < soft.Length; n++)
        {
            float Nearest(int bit) => points.Where((_, word) => (word >> (n % bitsPerSymbol) & 1) == bit).Min(point => (heard[n / bitsPerSymbol] - (point * channel[n / bitsPerSymbol])).Power);
            double exact = Math.Clamp(SoftBits.PerNat * (Nearest(1) - Nearest(0)) / Noise, -SoftBits.Limit, SoftBits.Limit);
            Assert.InRange(soft[n] * Math.Sign(exact), (Math.Abs(exact) / (1 << ((bitsPerSymbol / 2) - 1))) - 0.51, Math.Abs(exact) + 0.51);
        }
    }

    [Fact]
    public void DescramblingUndoesScrambling()
    {
        byte[] bits = new byte[333];
        Gold.Fill(77, bits);
        short[] soft = [.. bits.Select(bit => (short)(5 - (10 * bit)))];
        Gold.Descramble(77, soft);
        Assert.InRange(bits.Sum(bit => bit), 140, 193);
        Assert.All(soft, value => Assert.Equal(5, value));
    }

    private static IEnumerable<int> ShiftRegisters(byte[] block, int[] interleaver, int parities)
    {
        int[][] Run(IEnumerable<byte> bits)
        {
            int d1 = 0, d2 = 0, d3 = 0;
            return [.. bits.Select(bit => (int?)bit).Concat([null, null, null]).Select(bit =>
            {
                int input = bit ?? d2 ^ d3, fed = input ^ d2 ^ d3;
                int[] outputs = [input, fed ^ d1 ^ d3, fed ^ d1 ^ d2 ^ d3];
                (d1, d2, d3) = (fed, d1, d2);
                return outputs[..(1 + parities)];
            })];
        }

        int[][] first = Run(block), second = Run(interleaver.Select(place => block[place]));
        return [.. first[..^3].SelectMany((outputs, k) => outputs.Concat(second[k][1..])), .. first[^3..].Concat(second[^3..]).SelectMany(outputs => outputs)];
    }
}

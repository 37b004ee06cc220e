using System.Numerics;
using SdrStack.Air.Coding;
using SdrStack.Air.Gsm;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Gsm;
using SdrStack.PhyTx.Coding;
using SdrStack.Radio;

namespace SdrStack.Tests.Gsm;

/// <summary>The 16-bit vector trellises against plain ones in 64 bits, with inputs up to their limits.</summary>
[Trait("Category", "Kernel")]
public class TrellisTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(40)]
    [InlineData(SoftBits.Limit)]
    public void ViterbiFindsThePathWithTheBestMetric(int size)
    {
        ConvolutionalCode code = GsmCodes.HalfRate;
        Prng random = new(1);
        foreach (int length in new[] { 5, 16, 17, 39, 228, 338 })
        {
            short[] soft = Draw(random, 2 * length, size);
            byte[] bits = new byte[length], coded = new byte[2 * length];
            new ViterbiDecoder(code, length).Decode(soft, bits);
            code.Encode(bits, coded);
            Assert.Equal(BestMetric(code, soft, 0), SoftBits.Match(soft, coded));
        }
    }

    /// <summary>The reference tries every start state, and so is the true maximum-likelihood decoder.</summary>
    [Theory]
    [InlineData(20)]
    [InlineData(SoftBits.Limit)]
    public void TheTailBitingDecoderFindsTheBestCodeWordThroughNoise(int size)
    {
        ConvolutionalCode code = Air.Gsm.Extended.ExtendedFormat.Code;
        Prng random = new(3);
        foreach (int length in new[] { 40, 82, 98 })
        {
            byte[] sent = [.. Enumerable.Range(0, length).Select(_ => (byte)random.Next(2))], bits = new byte[length], coded = new byte[3 * length];
            code.Encode(sent, coded);
            short[] soft = [.. coded.Select(bit => (short)Math.Clamp((size * (1 - (2 * bit))) + random.Next((4 * size) + 1) - (2 * size), -size, size))];
            new TailBitingDecoder(code, length).Decode(soft, bits);
            code.Encode(bits, coded);
            Assert.Equal(Enumerable.Range(0, 64).Max(state => BestMetric(code, soft, state)), SoftBits.Match(soft, coded));
        }
    }

    [Theory]
    [InlineData(300, 100)]
    [InlineData(Equaliser.Certain, 180)]
    [InlineData(Equaliser.Certain, Equaliser.Unit)]
    public void EqualiserGivesTheMaxLogMargins(int size, int couplingSize)
    {
        Prng random = new(2);
        foreach (int length in new[] { 4, 8, 12, 92, 152, 4000 })
        {
            short[] matched = Draw(random, length, size), coupling = Draw(random, Equaliser.Memory, couplingSize), margins = new short[length];
            new Equaliser(length).Run(matched, coupling, margins);
            long Branch(int k, int register) => (1 - (2 * (register & 1))) * (matched[k] - coupling.Select((weight, m) => weight * (1 - (2 * ((register >> (m + 1)) & 1)))).Sum());
            long[][] forward = [.. Enumerable.Range(0, length + 1).Select(_ => new long[16])];
            for (int k = 0; k < length; k++)
                forward[k + 1] = [.. Enumerable.Range(0, 16).Select(state => new[] { state, state + 16 }.Max(register => forward[k][register >> 1] + Branch(k, register)))];
            long[] backward = new long[16];
            for (int k = length - 1; k >= 0; k--)
            {
                long Best(int bit) => Enumerable.Range(0, 8).Max(high => forward[k + 1][(2 * high) + bit] + backward[(2 * high) + bit]);
                Assert.Equal(Best(0) - Best(1), margins[k]);
                backward = [.. Enumerable.Range(0, 16).Select(state => new[] { 2 * state, (2 * state) + 1 }.Max(register => Branch(k, register) + backward[register & 15]))];
            }
        }
    }

    [Fact]
    public void SoftBitsAreRoundedAndLimited()
    {
        for (int length = 0; length <= (3 * Vector<short>.Count) + 1; length++)
        {
            short[] soft = Draw(new((ulong)length), length, 3000), quantised = new short[length];
            SoftBits.Quantise([.. soft.Select(value => value * 0.3f)], [.. soft.Select(_ => -100f)], [.. soft.Select(_ => 500f)], quantised);
            Assert.Equal(soft.Select(value => (short)MathF.Round(Math.Clamp(value * 0.3f, -100, 500))), quantised);
            short[] expected = [.. soft.Select(value => (short)MathF.Round(Math.Clamp(value * 0.13f, -SoftBits.Limit, SoftBits.Limit)))];
            SoftBits.Rescale(soft, 0.13f);
            Assert.Equal(expected, soft);
        }
    }

    // Of the paths that start and end in a state.
    private static long BestMetric(ConvolutionalCode code, short[] soft, int start)
    {
        int states = 1 << code.Memory;
        long[] metrics = [.. Enumerable.Range(0, states).Select(state => state == start ? 0 : long.MinValue / 2)];
        foreach (short[] step in soft.Chunk(code.Outputs))
        {
            long Through(int register) => metrics[register >> 1] + step.Select((value, output) => value * (1 - (2 * code.Output(output, register)))).Sum();
            metrics = [.. Enumerable.Range(0, states).Select(state => Math.Max(Through(state), Through(state + states)))];
        }

        return metrics[start];
    }

    // Half of the values are at the limits, where 16 bits would overflow first.
    private static short[] Draw(Prng random, int count, int size) => [.. Enumerable.Range(0, count).Select(_ => (short)Math.Clamp(random.Next((4 * size) + 1) - (2 * size), -size, size))];
}

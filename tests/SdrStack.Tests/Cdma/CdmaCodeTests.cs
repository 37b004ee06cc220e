using System.Numerics;
using SdrStack.Air.Cdma;
using SdrStack.Air.Coding;
using SdrStack.PhyRx.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Cdma;

/// <summary>The standard's constants, and the kernels against their definitions.</summary>
public class CdmaCodeTests
{
    [Theory]
    [InlineData(true, new[] { 13, 9, 8, 7, 5, 0 })]
    [InlineData(false, new[] { 12, 11, 10, 6, 5, 4, 3, 0 })]
    public void AShortPnHasItsPeriodAndOneRunOfFifteenZeros(bool inPhase, int[] powers)
    {
        byte[] pn = inPhase ? ShortPn.I : ShortPn.Q;
        Assert.Equal(32768, pn.Length);

        // Every 15-bit word comes once, so the period is no shorter, and no other run of zeros is as long.
        Assert.Equal(32768, Enumerable.Range(0, 32768).Select(n => Enumerable.Range(0, 15).Sum(k => pn[(n + k) % 32768] << k)).Distinct().Count());
        Assert.Equal([1, .. new byte[15], 1], (byte[])[.. pn[^16..], pn[0]]);

        // Without the added zero it obeys its polynomial all the way round.
        Assert.All(Enumerable.Range(0, 32767), n => Assert.Equal(pn[(n + 15) % 32767], powers.Sum(power => pn[(n + power) % 32767]) & 1));
    }

    [Fact]
    public void TheTurboInterleaverHasItsKnownStartAndIsAPermutation()
    {
        Assert.Equal([5, 271, 133, 65, 329, 201, 45, 303, 167, 111], CdmaInterleaver.Turbo(378)[..10]);
        Assert.All(PacketSize.All, size => Assert.Equal(Enumerable.Range(0, size.Bits - 6), size.Interleaver.Order()));
    }

    [Theory]
    [InlineData(16, 0xC867, 0x4C06)]
    [InlineData(12, 0xF13, 0xD4D)]
    [InlineData(10, 0x3D9, 0x233)]
    [InlineData(8, 0x9B, 0xDA)]
    [InlineData(6, 0x27, 0x0D)]
    [InlineData(6, 0x07, 0x3B)]
    public void TheCrcsGiveTheirCheckValues(int length, int polynomial, int check)
    {
        Crc crc = length == 16 ? CdmaCodes.Crc16 : Crc.Preset([length, .. Enumerable.Range(0, length).Reverse()
            .Where(power => (polynomial >> power & 1) != 0)]);
        Assert.Equal((ulong)check, crc.OfOctets("123456789"u8));
    }

    [Fact]
    public void ARingHoldsTheRateOneFifthCodeWithTheSystematicBitsFirst()
    {
        foreach (PacketSize size in PacketSize.All)
        {
            int tail = 5 * size.InputBits;
            Assert.Equal(5 * size.Bits, size.Ring.Length);
            Assert.Equal(Enumerable.Range(0, tail), size.Ring.Where(place => place < tail).Order());

            // Each tail step is X X Y0 Y1 Y1.
            Assert.Equal(Enumerable.Range(0, 6).SelectMany(step => (int[])[0, 0, 1, 2, 2], (step, bit) => tail + (3 * step) + bit), size.Ring.Where(place => place >= tail).Order());
            int[] Streams(int from, int to) => [.. size.Ring[(from * size.Bits)..(to * size.Bits)].Where(place => place < tail).Select(place => place % 5).Distinct()];
            Assert.Equal([[0], [1, 3], [2, 4]], new[] { Streams(0, 1), Streams(1, 3), Streams(3, 5) });
        }
    }

    [Fact]
    public void AChipIsSentAsTheFortyEightTapsAndKeepsToItsBand()
    {
        (Timeline timeline, Iq[] samples) = (new(200, 0), new Iq[200]);
        new ChipShaper().Send([new(1, 0)], new(73 + ChipShaper.Centre), timeline);
        timeline.Take(samples);
        Samples.AssertClose(new double[50].Concat(BasebandFilter.Taps).Concat(new double[102]).Select(tap => new Complex(tap * samples[73].I, 0)), samples, 1e-6);
        Assert.Equal((-0.025288315, 1.0, 1.0, -0.025288315), (BasebandFilter.Taps[0], BasebandFilter.Taps[23], BasebandFilter.Taps[24], BasebandFilter.Taps[47]));

        // cdma2000's mask, from memory: within 1.5 dB of its middle up to 590 kHz, and 40 dB down from 740 kHz.
        double[] Response(int fromKhz, int toKhz) => [.. Enumerable.Range(fromKhz / 10, ((toKhz - fromKhz) / 10) + 1)
            .Select(step => 20 * Math.Log10(Samples.At(samples, step * 1e4 / CdmaTiming.SampleRate).Magnitude))];
        Assert.InRange(Response(0, 590).Max() - Response(0, 590).Min(), 0, 3);
        Assert.InRange(Response(0, 590).Average() - Response(740, 2450).Max(), 40, 60);
    }

    [Fact, Trait("Category", "Kernel")]
    public void TheSpreadingKernelsMatchTheirDefinitionsAtEveryWidth()
    {
        const long First = 32768 - 640;
        Iq[] symbols = Samples.Noise(1536, 1);
        Complex Chip(int n) => new Complex(1 - (2 * ShortPn.I[(First + n) % 32768]), 1 - (2 * ShortPn.Q[(First + n) % 32768])) / Math.Sqrt(2)
            * Enumerable.Range(0, 32).Select(code => symbols[(48 * code) + (n / 32)].Exact() * (1 - (2 * (int.PopCount(code & n) & 1)))).Aggregate(Complex.Add);
        (int[] offsets, Iq[] weights) = ([0, 7, 1488, 33], Samples.Noise(4, 2));
        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
        {
            (Iq[] chips, Iq[] back, Iq[] sum) = (new Iq[1536], new Iq[1536], new Iq[48]);
            Spreading.Spread([.. symbols], First, chips, width);
            Samples.AssertClose(Enumerable.Range(0, 1536).Select(Chip), chips, 1e-4);
            Spreading.Despread(chips, First, back, width);
            Samples.AssertClose(symbols.Select(symbol => 32 * symbol.Exact()), back, 1e-3);
            WeightedSum.Of(symbols, offsets, weights, sum, width);
            Samples.AssertClose(Enumerable.Range(0, 48).Select(n => offsets.Zip(weights, (offset, weight) => symbols[offset + n].Exact() * weight.Exact()).Aggregate(Complex.Add)), sum, 1e-5);
        }
    }

    [Fact]
    public void EveryFieldOfTheWordsComesBack()
    {
        Preamble preamble = new(15, new(PacketSize.All[5], TrafficModulation.Psk8, 5), 3, 2);
        SyncMessage sync = new(511, uint.MaxValue - 1, new(RatioMethod.Assumed, RatioPlacement.Subpacket, -6, false, 3));
        ControlWord control = new(ControlKind.Traffic, 9, Acknowledgement.Ack, 63, false, true);
        Assert.Equal((preamble, sync, control), (Preamble.From(preamble.Word), SyncMessage.From(sync.Word), ControlWord.From(control.Word)));
        Assert.All([-128, 0, 895], advance => Assert.Equal(advance, ControlWord.From(ControlWord.Assignment(3, advance).Word).Advance));
        Assert.Null(Preamble.From(preamble.Word | 0x700));
        Assert.Null(SyncMessage.From(sync.Word ^ (3UL << 52)));
    }
}

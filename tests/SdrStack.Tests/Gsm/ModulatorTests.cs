using System.Numerics;
using SdrStack.Air.Gsm;
using SdrStack.Lab.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;
using SdrStack.Tests.Engine;
using SdrStack.Tests.Support;
using Xunit.Abstractions;

namespace SdrStack.Tests.Gsm;

public class ModulatorTests(ITestOutputHelper log)
{
    /// <summary>The judge is GMSK's definition, integrated numerically here with none of the modulator's tables.</summary>
    [Theory, Trait("Category", "Kernel")]
    [MemberData(nameof(KernelTests.Widths), MemberType = typeof(KernelTests))]
    public void PhaseErrorIsWithinTheLimitAndTheEnvelopeIsConstant(string width)
    {
        const int Fine = 64, Reach = 4 * Fine;
        double sigma = Math.Sqrt(Math.Log(2)) / (Math.Tau * 0.3) * Fine;
        double[] gaussian = [.. Enumerable.Range(-Reach, (2 * Reach) + 1).Select(n => Math.Exp(-n * n / (2 * sigma * sigma)) / (sigma * Math.Sqrt(Math.Tau)))];
        Prng random = new(1);
        byte[] bits = [.. Enumerable.Range(0, Burst.LongestBits).Select(_ => (byte)random.Next(2))];
        var slot = new Iq[GsmTiming.SlotSamples];
        GmskModulator.Modulate(bits, slot, Enum.Parse<VectorWidth>(width));

        int Bit(int k) => k >= 0 && k < bits.Length ? bits[k] : 1;
        int Symbol(int step) => (int)Math.Floor((step + 0.5) / Fine + 0.5) is int k && Bit(k) == Bit(k - 1) ? 1 : -1;
        List<Complex> ratios = [];
        double phase = 0;
        for (int step = 0; step < (bits.Length - 1) * Fine; step++)
        {
            // The linear pulse of a bit peaks half a symbol after its frequency pulse.
            if (step % (Fine / 4) == 0)
                ratios.Add(slot[GsmTiming.FirstBitCentre - 2 + (step / (Fine / 4))].Exact() / Complex.FromPolarCoordinates(GmskModulator.Amplitude, phase));
            phase += Math.PI / 2 / Fine * gaussian.Select((weight, n) => weight * Symbol(step + n - Reach)).Sum();
        }

        Complex mean = ratios.Aggregate(Complex.Add);
        double[] degrees = [.. ratios.Select(ratio => Math.Abs((ratio / mean).Phase) * 180 / Math.PI)];
        double rms = Math.Sqrt(degrees.Average(error => error * error));
        log.WriteLine($"phase error {rms:0.0000} rms, {degrees.Max():0.0000} peak");
        Assert.InRange(rms, 0, 0.05);
        Assert.InRange(degrees.Max(), 0, 0.2);
        Assert.All(ratios, ratio => Assert.Equal(1, ratio.Magnitude, 1e-5));
    }

    /// <summary>Measured in 30 kHz on the part of each burst between its ramps, at four times the rate to reach 600 kHz.</summary>
    [Fact]
    public void SpectrumIsInsideTheMask()
    {
        const int Size = 2048;
        const double Rate = 4 * GsmTiming.SampleRate;
        RandomCarrier carrier = new(CodingScheme.Cs4, new(1));
        var stream = new Iq[400 * GsmTiming.SlotSamples];
        for (int start = 0; start < stream.Length; start += GsmTiming.SlotSamples)
            carrier.NextSlot(stream.AsSpan(start, GsmTiming.SlotSamples));
        Iq[] fast = Samples.Resample(stream, GsmTiming.SampleRate, Rate), spectrum = new Iq[Size];
        double[] power = new double[Size];
        foreach (int slot in Enumerable.Range(1, 390).Where(slot => slot % 8 != 0))
        {
            new Fft(Size).Forward([.. fast.Skip((4 * slot * GsmTiming.SlotSamples) + 200).Take(Size).Select((x, n) => x * (float)Filters.Kaiser(n - (Size / 2), Size, 10))], spectrum);
            power = [.. power.Zip(spectrum, (sum, bin) => sum + bin.Power)];
        }

        double In30Khz(double hz) => Enumerable.Range(-7, 15).Sum(bin => power[((int)Math.Round(hz / Rate * Size) + bin) & (Size - 1)]);
        foreach ((double khz, double limit) in new[] { (100, 0.5), (200, -30), (250, -33), (400, -60), (600, -60.0) })
        {
            double level = Decibels.FromPower(Math.Max(In30Khz(1e3 * khz), In30Khz(-1e3 * khz)) / In30Khz(0));
            log.WriteLine($"{khz} kHz: {level:0.0} dB");
            Assert.InRange(level, -200, limit);
        }
    }
}

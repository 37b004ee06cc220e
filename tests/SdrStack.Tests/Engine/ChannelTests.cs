using System.Numerics;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Engine;

/// <summary>The simulated channel against theory.</summary>
public class ChannelTests
{
    private const int Block = 1000;

    // A path's gain, every 10 µs for 20 s, with a Doppler shift of 100 Hz.
    private static readonly Lazy<Iq[]> Flat = new(() => Hear(1e5, 2_000_000, n => new(1, 0), new(1e9, Fading: FadingProfile.Parse("flat100", 1e9)))[0]);

    [Fact]
    public void NoiseIsWhiteCircularAndGaussian()
    {
        Iq[] noise = Samples.Noise(1_000_000, 1, 2);
        Assert.Equal(2, Samples.Power(noise), 0.01);
        Assert.Equal(0, noise.Average(x => x.I * x.Q), 0.005);
        Assert.Equal(0, noise.Zip(noise.Skip(1), (a, b) => (a * b.Conjugate).I).Average(), 0.005);
        Assert.Equal(0.0027, noise.Average(x => Math.Abs(x.I) > 3 ? 1 : 0), 0.0002);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.1)]
    [InlineData(1)]
    [InlineData(2)]
    public void FadingIsRayleighAndCrossesLevelsAsRiceSays(double power)
    {
        Iq[] gain = Flat.Value;
        Assert.Equal(1, Samples.Power(gain), 0.03);
        Assert.InRange(gain.Average(x => x.Power < power ? 1 : 0) / (1 - Math.Exp(-power)), 0.88, 1.1);
        double crossings = gain.Zip(gain.Skip(1)).Count(pair => pair.First.Power < power && pair.Second.Power >= power) / 20.0;
        Assert.InRange(crossings / (Math.Sqrt(Math.Tau * power) * 100 * Math.Exp(-power)), 0.88, 1.12);
    }

    // The values of the Bessel function J0 at 1, its first zero, its first minimum and its second maximum.
    [Theory]
    [InlineData(1, 0.7652)]
    [InlineData(2.4048, 0)]
    [InlineData(3.8317, -0.4028)]
    [InlineData(7.0156, 0.3001)]
    public void FadingHasTheClassicalAutocorrelation(double radians, double expected)
    {
        int lag = (int)Math.Round(radians / (Math.Tau * 100) * 1e5);
        Assert.Equal(expected, Flat.Value.Zip(Flat.Value.Skip(lag), (a, b) => (a * b.Conjugate).I).Average(), 0.05);
    }

    // The r.m.s. delay spreads that TS 36.101 annex B gives, and the one that TU's taps have.
    [Theory]
    [InlineData("epa2000", 45)]
    [InlineData("eva2000", 357)]
    [InlineData("etu2000", 991)]
    [InlineData("tu2000hz", 1026)]
    public void MultipathDecorrelatesFrequenciesAsItsDelaySpreadSays(string name, double spreadNs)
    {
        const double Rate = 2e6, Apart = 40e3;
        PathSettings path = new(1e9, Fading: FadingProfile.Parse(name, 1e9));
        Iq[] centre = Hear(Rate, 1_000_000, _ => new(1, 0), path)[0], beside = Hear(Rate, 1_000_000, n => Iq.FromTurns(n * Apart / Rate), path)[0];
        Complex correlation = Samples.At([.. beside.Zip(centre, (a, b) => a * b.Conjugate)], Apart / Rate);
        double coherence = correlation.Magnitude / Math.Sqrt(Samples.Power(centre) * Samples.Power(beside));
        Assert.Equal(1, Samples.Power(centre), 0.1);
        Assert.InRange(1e9 * Math.Sqrt(1 - (coherence * coherence)) / (Math.Tau * Apart) / spreadNs, 0.88, 1.12);
    }

    [Fact]
    public void AntennasFadeIndependently()
    {
        Iq[][] heard = Hear(1e5, 1_000_000, _ => new(1, 0), new(1e9, Fading: FadingProfile.Parse("flat500", 1e9)), antennas: 2);
        Assert.Equal(1, Samples.Power(heard[1]), 0.05);
        Assert.InRange(Samples.At([.. heard[0].Zip(heard[1], (a, b) => a * b.Conjugate)], 0).Magnitude, 0, 0.08);
    }

    [Fact]
    public void CorrelatedAntennasFollowTheKroneckerModel()
    {
        // Each gain in turn, of four transmit and two receive antennas, in many independent channels.
        Prng random = new(1);
        Iq[][] gains = [.. Enumerable.Range(0, 3000).Select(_ =>
        {
            MimoChannel channel = new(FadingProfile.Parse("flat5", 1), 1e6, (4, 0.3), (2, 0.9), 1, random);
            return Enumerable.Range(0, 4).SelectMany(from =>
            {
                Iq[][] heard = [new Iq[1], new Iq[1]];
                channel.Carry(0, [.. Enumerable.Range(0, 4).Select(antenna => new Iq[] { new(antenna == from ? 1 : 0, 0) })], heard);
                return heard.Select(samples => samples[0]);
            }).ToArray();
        })];
        Assert.All(new[] { (7, 7, 1), (0, 1, 0.9), (2, 4, Math.Pow(0.3, 1 / 9.0)), (0, 4, Math.Pow(0.3, 4 / 9.0)), (0, 7, 0.27) },
            pair => Assert.Equal(pair.Item3, gains.Average(gain => (gain[pair.Item1] * gain[pair.Item2].Conjugate).I), 0.05));
    }

    [Fact]
    public void OneOscillatorMovesCarrierAndSampleClock()
    {
        Iq[] carrier = Hear(1e6, 100_000, _ => new(1, 0), new(900e6), new(Ppm: 40))[0];
        Assert.Equal(1, Samples.At(carrier, -36e3 / 1e6 / 1.00004).Magnitude, 0.01);
        Iq[] pulse = Hear(1e6, 600_000, n => new(MathF.Exp(-(n - 500_000f) * (n - 500_000f) / 50), 0), new(900e6, DelaySeconds: 7e-6), new(Ppm: 40))[0];
        Assert.Equal(500_000 + 7 + 20, Array.IndexOf(pulse, pulse.MaxBy(x => x.Power)));
    }

    [Fact]
    public void FrontEndAddsItsImageDcAndClipping()
    {
        Iq[] tone = Samples.Tone(1000, 0.1), loud = Samples.Tone(1000, 0.1, 3);
        new FrontEnd(IqGainDb: 1, IqPhaseDegrees: 5, Dc: new(0.1f, 0)).Apply(tone, new(new(1)));
        double gain = Decibels.ToAmplitude(1), cosine = Math.Cos(Math.PI / 36);
        Assert.Equal(Math.Sqrt((1 + (gain * gain) - (2 * gain * cosine)) / (1 + (gain * gain) + (2 * gain * cosine))), (Samples.At(tone, -0.1) / Samples.At(tone, 0.1)).Magnitude, 1e-4);
        Assert.Equal(0.1, Samples.At(tone, 0).Real, 1e-4);
        new FrontEnd(ClipLevel: 1).Apply(loud, new(new(1)));
        Assert.Equal(1, loud.Max(x => Math.Abs(x.Q)));
    }

    [Fact]
    public void SeveralTransmittersAddUp()
    {
        Medium medium = new(1e6, 5e5, Block, 1);
        Terminal listener = medium.Add(default, new(), 0);
        foreach ((double frequency, double gainDb) in new[] { (0.1, 0.0), (-0.2, -20) })
        {
            Terminal sender = medium.Add(default, new(), 0);
            medium.Connect(sender, listener, new(1e9, gainDb));
            sender.Transmit(Samples.Tone(Block, frequency));
        }

        var heard = new Iq[900];
        listener.Receive(heard);
        Assert.Equal([1, 0.1], new[] { 0.1, -0.2 }.Select(frequency => Math.Round(Samples.At(heard[100..], frequency).Magnitude, 2)));
    }

    private static Iq[][] Hear(double rate, int count, Func<int, Iq> signal, PathSettings path, Oscillator clock = default, int antennas = 1)
    {
        Medium medium = new(rate, rate / 2, Block, 1);
        Terminal sender = medium.Add(default, new(), 0), listener = medium.Add(clock, new(), 0, receiveAntennas: antennas);
        medium.Connect(sender, listener, path);
        Iq[][] heard = [.. Enumerable.Range(0, antennas).Select(_ => new Iq[count])];
        var block = new Iq[antennas * Block];
        for (int start = -Block; start < count; start += Block)
        {
            sender.Transmit([.. Enumerable.Range(start + Block, Block).Select(signal)]);
            if (start < 0)
                continue;
            listener.Receive(block);
            for (int antenna = 0; antenna < antennas; antenna++)
                block.AsSpan(antenna * Block, Block).CopyTo(heard[antenna].AsSpan(start));
        }

        return heard;
    }
}

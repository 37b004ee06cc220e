using System.Numerics;
using SdrStack.PhyRx.Gsm;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Gsm;

/// <summary>The burst receiver's floating-point kernels against their definitions.</summary>
[Trait("Category", "Kernel")]
public class BurstKernelTests
{
    [Fact]
    public void TheChannelFilterIsTheGeneralInterpolatorAtEveryLengthAndPhase()
    {
        for (int length = 0; length < 40; length++)
        {
            (Iq[] input, Iq[] expected, Iq[] output) = (Samples.Noise(32 + (4 * length), (ulong)length), new Iq[length], new Iq[length]);
            ChannelFilter.Portable.Read(input, 15 + (0.11 * length), 4, expected);
            ChannelFilter.Read(input, 15 + (0.11 * length), output);
            Samples.AssertClose(expected.Select(sample => sample.Exact()), output, 1e-5);
        }

        Assert.Throws<ArgumentOutOfRangeException>(() => ChannelFilter.Read(new Iq[43], 15, new Iq[4]));
    }

    [Theory]
    [InlineData(152, 0, 152)]
    [InlineData(152, 63, 26)]
    [InlineData(92, 10, 41)]
    public void TheFitTheResidualAndTheMatchedFilterMatchTheirDefinitions(int symbols, int first, int count)
    {
        Prng random = new(1);
        float[] known = [.. Enumerable.Range(0, count).Select(_ => 1f - (2 * random.Next(2))), .. new float[BurstSamples.Padding]];
        Iq[] taps = Samples.Noise(8, 2), heard = [.. Samples.Noise(symbols + 7, 3).Select(noise => noise * 0.01f)];
        for (int k = 0; k < count; k++)
        {
            for (int l = 0; l < 8; l++)
                heard[first + k + l] += (taps[l] * known[k]).Turned(first + k + l);
        }

        (BurstSamples samples, ChannelEstimator channel, float[] matched) = (new(symbols), new(), new float[symbols + BurstSamples.Padding]);
        samples.Load(heard);
        Assert.Equal(count, channel.Fit(samples, first, known));
        Iq[] fitted = [.. Enumerable.Range(0, 8).Select(l => new Iq(channel.Real[l], channel.Imaginary[l]))];
        Samples.AssertClose(taps.Select(tap => tap.Exact()), fitted, 0.01);

        Complex Heard(int n) => heard[n].Turned(-n).Exact();
        Complex Model(int n) => fitted.Select((tap, l) => tap.Exact() * known[n - l]).Aggregate(Complex.Add);
        Complex Product(IEnumerable<int> places) => places.Select(n => Heard(first + n) * Complex.Conjugate(Model(n))).Aggregate(Complex.Add);
        int[] inside = [.. Enumerable.Range(7, count - 7)];
        (float noise, Iq turn, int apart) = samples.Compare(channel, first, known);
        Assert.Equal(inside.Average(n => Math.Pow((Heard(first + n) - Model(n)).Magnitude, 2)), noise, 1e-7);
        Assert.Equal((Product(inside[apart..]) * Complex.Conjugate(Product(inside[..apart]))).Phase, turn.Phase, 1e-5);

        samples.Match(channel, 2, matched);
        Assert.All(Enumerable.Range(0, symbols), k => Assert.Equal(2 * fitted.Select((tap, l) => (Heard(k + l) * Complex.Conjugate(tap.Exact())).Real).Sum(), matched[k], 1e-4));
    }
}

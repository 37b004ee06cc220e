using System.Numerics;
using SdrStack.PhyRx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Engine;

/// <summary>Each vector kernel against the plain formula, at every width and over awkward lengths.</summary>
[Trait("Category", "Kernel")]
public class KernelTests
{
    private static readonly int[] Lengths = [.. Enumerable.Range(0, 36), 1023, 1024, 1025, 2500];

    public static TheoryData<string> Widths { get; } = [.. Enum.GetNames<VectorWidth>()];

    [Theory, MemberData(nameof(Widths))]
    public void MixerMultipliesByAPhasor(string width)
    {
        foreach (int length in Lengths)
        {
            Iq[] input = Samples.Noise(length, 1), output = new Iq[length];
            Mixer.Mix(input, output, 1234.3, -0.0371, 0.5f, Enum.Parse<VectorWidth>(width));
            Samples.AssertClose(input.Select((x, n) => x.Exact() * Complex.FromPolarCoordinates(0.5, Math.Tau * (0.3 - (0.0371 * n)))), output, 1e-4);
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void ProductsAndTheMatchedFilterGoSampleBySample(string name)
    {
        var width = Enum.Parse<VectorWidth>(name);
        foreach (int length in Lengths)
        {
            Iq[] a = Samples.Noise(length, 9), b = Samples.Noise(length, 10), product = new Iq[length], weights = new Iq[length];
            Complex[] matched = [.. a.Zip(b, (x, y) => x.Exact() * Complex.Conjugate(y.Exact()))];
            Products.Multiply(a, b, product, width: width);
            Samples.AssertClose(a.Zip(b, (x, y) => x.Exact() * y.Exact()), product, 1e-5);
            Products.Multiply(a, b, product, conjugate: true, width);
            Samples.AssertClose(matched, product, 1e-5);
            MatchedFilter.Apply(a, b, 0.5f, product, weights, add: false, width);
            MatchedFilter.Apply(a, b, 0.25f, product, weights, add: true, width);
            Samples.AssertClose(matched.Select(x => 0.75 * x), product, 1e-5);
            Samples.AssertClose(b.Select(y => 0.75 * y.Power * new Complex(1, 1)), weights, 1e-5);
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void FirIsASlidingSum(string width)
    {
        foreach (int length in Lengths)
        {
            Iq[] taps = Samples.Noise(1 + (length % 9), 2), input = Samples.Noise(length + taps.Length - 1, 3), output = new Iq[length];
            Fir.Slide(input, taps, output, Enum.Parse<VectorWidth>(width));
            Samples.AssertClose(output.Select((_, n) => taps.Select((tap, k) => tap.Exact() * input[n + k].Exact()).Aggregate(Complex.Add)), output, 1e-5);
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void InterpolatorConvolvesWithItsResponse(string width)
    {
        static double Response(double t) => Filters.LowPass(t, 0.4, 16);
        Interpolator filter = new(Response, 16, 64);
        Iq[] input = Samples.Noise(4000, 4);
        foreach ((int length, double step) in Lengths.SelectMany(length => new[] { (length, 1.0), (length, 83.0 / 64) }))
        {
            var output = new Iq[length];
            filter.Read(input, 20.25, step, output, Enum.Parse<VectorWidth>(width));
            Complex Expected(double at) => Enumerable.Range((int)at - 7, 16).Select(k => input[k].Exact() * Response(k - at)).Aggregate(Complex.Add);
            Samples.AssertClose(output.Select((_, n) => Expected(20.25 + (n * step))), output, 1e-5);
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void CorrelationAndOffsetAreSums(string width)
    {
        foreach (int length in Lengths)
        {
            Iq[] a = Samples.Noise(length, 5), b = Samples.Noise(length, 6), shifted = new Iq[length];
            Iq sum = Signal.Offset(a, new(0.5f, -1), shifted, Enum.Parse<VectorWidth>(width));
            Samples.AssertClose(a.Select(x => x.Exact() + new Complex(0.5, -1)), shifted, 1e-6);
            Samples.AssertClose(
                [shifted.Aggregate(Complex.Zero, (total, x) => total + x.Exact()), a.Zip(b, (x, y) => x.Exact() * Complex.Conjugate(y.Exact())).Aggregate(Complex.Zero, Complex.Add)],
                [sum, Signal.Correlate(a, b, Enum.Parse<VectorWidth>(width))], 1e-2);
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void FftIsTheDft(string width)
    {
        foreach (int size in new[] { 1, 4, 8, 12, 16, 32, 64, 128, 192, 256, 300, 320, 384, 512, 768, 1024, 1536, 2048 })
        {
            Iq[] input = Samples.Noise(size, 7), spectrum = new Iq[size];
            Fft fft = new(size, Enum.Parse<VectorWidth>(width));
            fft.Forward(input, spectrum);
            Samples.AssertClose(spectrum.Select((_, k) => size * Samples.At(input, (double)k / size)), spectrum, 1e-4);
            fft.Inverse(spectrum, spectrum);
            Samples.AssertClose(input.Select(x => new System.Numerics.Complex(x.I, x.Q)), spectrum.Select(x => x * (1f / size)), 1e-5);
        }
    }

    [Theory]
    [InlineData(500e3, 13e6 / 12)]
    [InlineData(64e6 / 112, 13e6 / 12)]
    [InlineData(13e6 / 12, 100e6 / 92)]
    [InlineData(8e6, 13e6 / 12)]
    public void ResamplerKeepsAToneAndItsTimeInAnyPieces(double from, double to)
    {
        Resampler resampler = new(from, to, 400e3, 700);
        Prng random = new(8);
        List<Iq> output = [];
        Iq[] input = Samples.Tone(20_000, 150e3 / from);
        for (int done = 0, count; done < input.Length; done += count)
            output.AddRange(resampler.Process(input.AsSpan(done, count = Math.Min(random.Next(701), input.Length - done)), new Iq[resampler.LargestOutput]));
        Assert.InRange(output.Count, (input.Length - resampler.Latency - 1) * to / from, input.Length * to / from);
        Samples.AssertClose(Samples.Tone(output.Count, 150e3 / to).Skip(200).Select(x => x.Exact()), output.Skip(200), 4e-3);
    }

    [Fact]
    public void ResamplerRejectsWhatWouldAlias()
    {
        Resampler resampler = new(4e6, 1e6, 400e3, 8000);
        Span<Iq> output = resampler.Process(Samples.Tone(8000, 900e3 / 4e6), new Iq[resampler.LargestOutput]);
        Assert.InRange(Decibels.FromPower(Samples.Power(output[100..])), -300, -60);
    }
}

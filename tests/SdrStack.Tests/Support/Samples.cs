using System.Numerics;
using SdrStack.Hardware.Files;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;

namespace SdrStack.Tests.Support;

internal static class Samples
{
    public static Iq[] Noise(int count, ulong seed, double power = 1)
    {
        var samples = new Iq[count];
        new NoiseSource(new(seed)).Add(samples, power);
        return samples;
    }

    public static Iq[] Tone(int count, double turnsPerSample, float amplitude = 1) => [.. Enumerable.Range(0, count).Select(n => Iq.FromTurns(n * turnsPerSample) * amplitude)];

    public static Complex Exact(this Iq sample) => new(sample.I, sample.Q);

    public static double Power(ReadOnlySpan<Iq> samples) => samples.ToArray().Average(sample => (double)sample.Power);

    /// <summary>The amplitude and phase of one frequency.</summary>
    public static Complex At(IReadOnlyList<Iq> samples, double turnsPerSample) =>
        samples.Select((sample, n) => sample.Exact() * Complex.FromPolarCoordinates(1, -Math.Tau * n * turnsPerSample)).Aggregate(Complex.Add) / samples.Count;

    public static void AssertClose(IEnumerable<Complex> expected, IEnumerable<Iq> actual, double tolerance)
    {
        Assert.Equal(expected.Count(), actual.Count());
        Assert.InRange(expected.Zip(actual, (a, b) => (a - b.Exact()).Magnitude).DefaultIfEmpty().Max(), 0, tolerance);
    }

    public static Iq[] Read(string path, double? rate = null)
    {
        using var reader = IqReader.Open(path, rate);
        return reader.Read(0, new Iq[reader.Length]).ToArray();
    }

    public static string Write(string path, Iq[] samples, double rate, double? frequencyHz = null)
    {
        using IqWriter writer = new(path);
        writer.Write(samples);
        writer.Commit(rate, frequencyHz, "test");
        return writer.Path;
    }

    public static Iq[] Resample(Iq[] samples, double from, double to)
    {
        Resampler resampler = new(from, to, 800e3, samples.Length);
        return resampler.Process(samples, new Iq[resampler.LargestOutput]).ToArray();
    }
}

using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>Samples that can be read in any order.</summary>
internal interface ISampleSource
{
    double SampleRate { get; }

    /// <summary>The frequency at the centre, if it is known.</summary>
    double? FrequencyHz { get; }

    long Length { get; }

    /// <summary>Whether 1 is surely the converter's full scale.</summary>
    bool HasFullScale { get; }

    /// <summary>The channel that was recorded beside this one, if any was.</summary>
    ISampleSource? Second => null;

    /// <returns>The part of <paramref name="samples"/> that was filled, which is all of it unless the end came.</returns>
    Span<Iq> Read(long position, Span<Iq> samples);
}

/// <summary>Samples in memory.</summary>
internal sealed record SampleBuffer(Iq[] Samples, double SampleRate, double? FrequencyHz) : ISampleSource
{
    public long Length => Samples.Length;

    public bool HasFullScale => true;

    public Span<Iq> Read(long position, Span<Iq> samples)
    {
        samples = samples[..(int)Math.Clamp(Length - position, 0, samples.Length)];
        Samples.AsSpan((int)Math.Min(position, Length), samples.Length).CopyTo(samples);
        return samples;
    }
}

using SdrStack.Radio.Dsp;

namespace SdrStack.Radio.Channel;

/// <summary>The simulated air: any number of stations, each with its own oscillator and antennas, and paths between them.</summary>
/// <param name="sampleRate">The nominal rate of every station.</param>
/// <param name="bandwidth">The width in hertz that signals occupy.</param>
/// <param name="largestBlock">The most samples that a station sends or receives at once.</param>
/// <param name="seed">Fixes all noise and fading.</param>
internal sealed class Medium(double sampleRate, double bandwidth, int largestBlock, ulong seed)
{
    /// <summary>The longest delay of a path.</summary>
    public const double LongestDelaySeconds = 0.002;

    private int _streams;

    public double SampleRate => sampleRate;

    public int LargestBlock => largestBlock;

    public Interpolator Filter { get; } = Interpolator.LowPass(bandwidth / 2 / sampleRate, 1 - (bandwidth / 2 / sampleRate));

    /// <summary>Adds a station that sends its samples <paramref name="lead"/> samples ahead of those it receives.</summary>
    public Terminal Add(Oscillator oscillator, FrontEnd frontEnd, int lead, int transmitAntennas = 1, int receiveAntennas = 1)
    {
        int depth = lead + (4 * largestBlock) + (int)(2 * LongestDelaySeconds * sampleRate) + (int)(Math.Abs(oscillator.StartSeconds) * sampleRate);
        SampleHistory[] sent = [.. Enumerable.Range(0, transmitAntennas).Select(_ => new SampleHistory(depth, largestBlock))];
        foreach (SampleHistory history in sent)
            history.Restart(lead);
        return new(sampleRate, oscillator, frontEnd, sent, receiveAntennas, new(NextRandom()));
    }

    /// <summary>Lets one station hear another. Every pair of antennas fades on its own.</summary>
    public void Connect(Terminal from, Terminal to, PathSettings path)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(path.DelaySeconds, LongestDelaySeconds);
        foreach (List<Propagation> antenna in to.Heard)
            antenna.AddRange(from.Sent.Select(sent => new Propagation(this, sent, from.Oscillator, to.Oscillator, path, NextRandom())));
    }

    private Prng NextRandom() => new(Prng.Derive(seed, _streams++));
}

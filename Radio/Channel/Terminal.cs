using SdrStack.Radio.Dsp;

namespace SdrStack.Radio.Channel;

/// <summary>One station's place in a <see cref="Medium"/>. Blocks hold each antenna's samples after the previous one's.</summary>
internal sealed class Terminal(double sampleRate, Oscillator oscillator, FrontEnd frontEnd, SampleHistory[] sent, int receiveAntennas, NoiseSource noise)
{
    public Oscillator Oscillator => oscillator;

    public SampleHistory[] Sent => sent;

    /// <summary>The paths that end at each receive antenna.</summary>
    public List<Propagation>[] Heard { get; } = [.. Enumerable.Range(0, receiveAntennas).Select(_ => new List<Propagation>())];

    /// <summary>The station's own count of the next sample that it will receive.</summary>
    public long Time { get; private set; }

    /// <summary>The true time of that sample. The station that is furthest behind must be the next to receive.</summary>
    public double TrueSeconds => oscillator.True(Time / sampleRate);

    public void Receive(Span<Iq> block)
    {
        int count = block.Length / Heard.Length;
        block.Clear();
        for (int antenna = 0; antenna < Heard.Length; antenna++)
        {
            Span<Iq> samples = block.Slice(antenna * count, count);
            foreach (Propagation path in Heard[antenna])
                path.AddTo(Time, samples);
            frontEnd.Apply(samples, noise);
        }

        Time += count;
    }

    /// <summary>Continues the gapless stream that this station sends.</summary>
    public void Transmit(ReadOnlySpan<Iq> block)
    {
        for (int antenna = 0; antenna < sent.Length; antenna++)
        {
            int count = block.Length / sent.Length;
            block.Slice(antenna * count, count).CopyTo(sent[antenna].Append(count));
        }
    }
}

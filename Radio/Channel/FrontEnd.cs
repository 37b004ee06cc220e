using SdrStack.Radio.Dsp;

namespace SdrStack.Radio.Channel;

/// <summary>What a receiver's analogue side does to a signal, in the order that it happens.</summary>
/// <param name="NoisePower">The variance of the complex noise in each sample.</param>
/// <param name="IqGainDb">How much stronger Q is than I.</param>
/// <param name="IqPhaseDegrees">How far Q is from a right angle to I.</param>
/// <param name="Dc">A constant added to every sample.</param>
/// <param name="ClipLevel">Where I and Q saturate, if they do.</param>
internal sealed record FrontEnd(double NoisePower = 0, double IqGainDb = 0, double IqPhaseDegrees = 0, Iq Dc = default, float? ClipLevel = null)
{
    public void Apply(Span<Iq> samples, NoiseSource noise)
    {
        noise.Add(samples, NoisePower);
        if (IqGainDb != 0 || IqPhaseDegrees != 0)
        {
            Iq skew = Iq.FromTurns(IqPhaseDegrees / 360) * (float)Decibels.ToAmplitude(IqGainDb);
            foreach (ref Iq sample in samples)
                sample = new(sample.I, (sample.Q * skew.I) + (sample.I * skew.Q));
        }

        if (Dc != default)
            Signal.Offset(samples, Dc, samples);
        if (ClipLevel is float level)
            Signal.Clip(samples, level);
    }
}

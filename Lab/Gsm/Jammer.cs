using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;
using SdrStack.Stations;

namespace SdrStack.Lab.Gsm;

/// <summary>Gaussian noise that fills one channel of a wide stream without pause.</summary>
/// <param name="rate">The stream's.</param>
/// <param name="offsetHz">The channel, from the stream's centre.</param>
/// <param name="amplitude">RMS.</param>
/// <param name="random">Fixes the noise.</param>
internal sealed class Jammer(double rate, double offsetHz, double amplitude, Prng random) : ISampleProcessor
{
    // The noise is made at one sample for each hertz of the channel, and is flat over 80% of it.
    private static readonly Interpolator Shape = Interpolator.LowPass(0.4, 0.6);

    private readonly NoiseSource _source = new(random);
    private readonly SampleHistory _noise = new(4 * Shape.Reach, ISampleProcessor.LargestStep);
    private long _time;

    public int Lead => 3 * ISampleProcessor.LargestStep;

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        double step = GsmTiming.ChannelSpacingHz / rate, turns = offsetHz / rate;
        Span<Iq> fresh = _noise.Append((int)((long)((_time + sent.Length) * step) + Shape.Reach + 2 - _noise.End));
        fresh.Clear();
        _source.Add(fresh, amplitude * amplitude);
        _noise.Read(Shape, _time * step, step, sent);
        Mixer.Mix(sent, sent, _time * turns, turns);
        _time += sent.Length;
    }
}

using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Gsm;

/// <summary>Puts single timeslots on any carrier of a wide stream, which is silent elsewhere.</summary>
internal sealed class HoppingTransmitter
{
    private readonly double _rate, _ratio;
    private readonly Interpolator _filter;
    private readonly Timeline _timeline;
    private readonly Iq[] _padded, _wide;

    /// <param name="rate">The stream's, which is at least a carrier's own.</param>
    /// <param name="bandwidth">The width in hertz, around a carrier, to keep.</param>
    /// <param name="largestOutput">The most that is taken at once.</param>
    public HoppingTransmitter(double rate, double bandwidth, int largestOutput)
    {
        (_rate, _ratio) = (rate, rate / GsmTiming.SampleRate);
        _filter = Interpolator.LowPass(bandwidth / 2 / GsmTiming.SampleRate, 1 - (bandwidth / 2 / GsmTiming.SampleRate));
        _timeline = new(largestOutput + (int)(GsmTiming.FrameSamples * _ratio), 0);
        _padded = new Iq[GsmTiming.SlotSamples + (2 * _filter.Reach) + 1];
        _wide = new Iq[(int)(GsmTiming.SlotSamples * _ratio)];
    }

    /// <param name="start">When the timeslot starts, counted at four samples a symbol.</param>
    /// <param name="slot">Its samples at that rate, which rise from silence and fall to it.</param>
    /// <param name="offsetHz">Its carrier, from the stream's centre.</param>
    public void Add(long start, ReadOnlySpan<Iq> slot, double offsetHz)
    {
        long first = (long)Math.Ceiling(start * _ratio);
        slot.CopyTo(_padded.AsSpan(_filter.Reach, GsmTiming.SlotSamples));
        _filter.Read(_padded, _filter.Reach + (first / _ratio) - start, 1 / _ratio, _wide);
        Mixer.Mix(_wide, _wide, 0, offsetHz / _rate);
        _timeline.Add(first, _wide);
    }

    /// <summary>Gives the next samples of the stream, which starts at time 0.</summary>
    public void Take(Span<Iq> samples) => _timeline.Take(samples);
}

using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>Keeps the last frames of a wide stream, and takes single timeslots of any carrier out of it.</summary>
internal sealed class HoppingReceiver
{
    private readonly double _rate, _ratio;
    private readonly Interpolator _filter;
    private readonly DcBlocker _dc;
    private readonly SampleHistory _wide, _tuned = new(0, GsmTiming.SlotSamples);
    private readonly Iq[] _mixed;
    private readonly int _before = BurstReceiver.Before(SearchWindow.Tracking), _length;

    /// <param name="rate">The stream's, which is at least a carrier's own.</param>
    /// <param name="bandwidth">The width in hertz, around a carrier, to keep.</param>
    /// <param name="largestInput">The most that is appended at once.</param>
    public HoppingReceiver(double rate, double bandwidth, int largestInput)
    {
        (_rate, _ratio, _dc) = (rate, rate / GsmTiming.SampleRate, new(rate / 4));
        _filter = Interpolator.LowPass(bandwidth / 2 / rate, (GsmTiming.SampleRate - (bandwidth / 2)) / rate);
        _wide = new((int)(2 * GsmTiming.FrameSamples * _ratio), largestInput);
        _length = _before + new BurstReceiver(Burst.Normal(0)).After(SearchWindow.Tracking);
        _mixed = new Iq[(int)((_length - 1) * _ratio) + (2 * _filter.Reach) + 2];
    }

    /// <returns>The samples without their DC offset.</returns>
    public ReadOnlySpan<Iq> Append(ReadOnlySpan<Iq> samples)
    {
        Span<Iq> kept = _wide.Append(samples.Length);
        _dc.Process(samples, kept);
        return kept;
    }

    /// <summary>One timeslot at four samples a symbol, with as much around it as a tracking search reads. It is valid until the next call.</summary>
    /// <param name="start">When it is expected to start, counted at four samples a symbol.</param>
    /// <param name="offsetHz">Its carrier, from the stream's centre.</param>
    public SampleHistory Tune(double start, double offsetHz)
    {
        long first = (long)Math.Floor(start) - _before, from = (long)Math.Floor(first * _ratio) - _filter.Reach;
        Mixer.Mix(_wide.Slice(from, _mixed.Length), _mixed, 0, -offsetHz / _rate);
        _tuned.Restart(first);
        _filter.Read(_mixed, (first * _ratio) - from, _ratio, _tuned.Append(_length));
        return _tuned;
    }
}

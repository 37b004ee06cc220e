using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>Looks for FCCH bursts: a tone that holds much of the power for one burst, at a frequency where there is usually none.</summary>
internal sealed class ToneSearch
{
    /// <summary>How far from zero a carrier is found. It is 58 ppm at 1900 MHz.</summary>
    public const double RangeHz = 110e3;

    private const int Window = 128, Hop = 32, Bins = 256, Step = GsmTiming.SamplesPerSymbol;
    private const float Forgetting = 1f / 256;

    private static readonly Interpolator Filter = Interpolator.LowPass(RangeHz / GsmTiming.SampleRate, (GsmTiming.SymbolRate - RangeHz) / GsmTiming.SampleRate);

    private readonly Fft _fft = new(Bins);
    private readonly Iq[] _mixed = new Iq[(Hop * Step) + (2 * Filter.Reach) + 1], _window = new Iq[Window], _spectrum = new Iq[Bins];
    private readonly float[] _usual = new float[Bins];
    private (float Score, double FrequencyHz) _last;
    private float _beforeLast;

    /// <summary>How many samples before <see cref="Time"/> are read.</summary>
    public static int Before => Filter.Reach;

    /// <summary>The share of the power that a tone must hold. The default lets many false ones through, for the SCH to refute.</summary>
    public float Threshold { get; init; } = 0.17f;

    /// <summary>The next sample to be examined.</summary>
    public long Time { get; set; }

    /// <summary>Examines samples up to a time, which lies at least a timeslot before the history's end, and stops at each likely burst.</summary>
    /// <returns>When its timeslot started, and where its carrier is.</returns>
    public (double Start, double FrequencyHz)? Next(SampleHistory history, long until)
    {
        while (Time + (Hop * Step) <= until)
        {
            (float Score, double FrequencyHz) previous = _last;
            _last = Examine(history);
            bool peak = previous.Score > Threshold && previous.Score >= _beforeLast && previous.Score > _last.Score;
            _beforeLast = previous.Score;
            if (peak)
                return (Time - ((Hop + (Window / 2)) * Step) - (GsmTiming.SlotSamples / 2.0), previous.FrequencyHz);
        }

        return null;
    }

    private (float Score, double FrequencyHz) Examine(SampleHistory history)
    {
        const double Shift = -GsmTiming.FcchOffsetHz / GsmTiming.SampleRate;
        Mixer.Mix(history.Slice(Time - Before, _mixed.Length), _mixed, Time * Shift, Shift);
        _window.AsSpan(Hop).CopyTo(_window);
        Filter.Read(_mixed, Before, Step, _window.AsSpan(Window - Hop));
        Time += Hop * Step;

        float scale = 1 / (Window * Signal.Energy(_window)), best = 0;
        if (!float.IsNormal(scale))
            return default;
        _fft.Forward(_window, _spectrum);
        Iq[] spectrum = _spectrum;
        float[] usual = _usual;
        int peak = 0;
        for (int bin = 0; bin < spectrum.Length; bin++)
        {
            float share = spectrum[bin].Power * scale, score = share - (2 * usual[bin]);
            usual[bin] += (share - usual[bin]) * Forgetting;
            if (score > best)
                (best, peak) = (score, bin);
        }

        if (best <= Threshold)
            return (best, 0);
        float below = Magnitude(peak - 1), above = Magnitude(peak + 1), curve = (2 * Magnitude(peak)) - below - above;
        double place = (sbyte)peak + (curve > 0 ? (above - below) / (2 * curve) : 0);
        return (best, place / Bins * GsmTiming.SymbolRate);
    }

    private float Magnitude(int bin) => MathF.Sqrt(_spectrum[bin & (Bins - 1)].Power);
}

using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>The spectrum around the FCCH's tone, in a window nearly one burst long that slides along a stream.</summary>
internal sealed class ToneSpectrum
{
    /// <summary>How far from zero a carrier is found. It is 58 ppm at 1900 MHz.</summary>
    public const double RangeHz = 110e3;

    public const int Bins = 256, HopSamples = Hop * Step;

    private const int Window = 128, Hop = 32, Step = GsmTiming.SamplesPerSymbol;

    private static readonly Interpolator Filter = Interpolator.LowPass(RangeHz / GsmTiming.SampleRate, (GsmTiming.SymbolRate - RangeHz) / GsmTiming.SampleRate);

    private readonly Fft _fft = new(Bins);
    private readonly Iq[] _mixed = new Iq[HopSamples + (2 * Filter.Reach) + 1], _window = new Iq[Window], _spectrum = new Iq[Bins];

    /// <summary>The next sample to enter the window.</summary>
    public long Time { get; set; }

    /// <summary>When the timeslot would start of a burst that lies in the middle of the window.</summary>
    public double SlotStart => Time - (Window / 2 * Step) - (GsmTiming.SlotSamples / 2.0);

    /// <summary>The share of the window's power in each bin, which is 1 for a clean tone.</summary>
    public float[] Shares { get; } = new float[Bins];

    /// <summary>Where the carrier is, from a peak among powers by bin.</summary>
    public static double CarrierHz(ReadOnlySpan<float> powers, int peak) =>
        ((sbyte)peak + Peaks.Between(MathF.Sqrt(powers[(peak - 1) & (Bins - 1)]), MathF.Sqrt(powers[peak]), MathF.Sqrt(powers[(peak + 1) & (Bins - 1)]))) / Bins * GsmTiming.SymbolRate;

    /// <summary>Moves on by one hop, which needs the history to reach a timeslot further.</summary>
    /// <returns>False if the window is silent.</returns>
    public bool Slide(SampleHistory history)
    {
        const double Shift = -GsmTiming.FcchOffsetHz / GsmTiming.SampleRate;
        Mixer.Mix(history.Slice(Time - Filter.Reach, _mixed.Length), _mixed, Time * Shift, Shift);
        _window.AsSpan(Hop).CopyTo(_window);
        Filter.Read(_mixed, Filter.Reach, Step, _window.AsSpan(Window - Hop));
        Time += HopSamples;

        float scale = 1 / (Window * Signal.Energy(_window));
        if (!float.IsNormal(scale))
            return false;
        _fft.Forward(_window, _spectrum);
        (Iq[] spectrum, float[] shares) = (_spectrum, Shares);
        for (int bin = 0; bin < spectrum.Length; bin++)
            shares[bin] = spectrum[bin].Power * scale;
        return true;
    }
}

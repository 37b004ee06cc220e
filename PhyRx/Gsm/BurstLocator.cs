using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>Finds a burst's strongest path by correlating with its training sequence.</summary>
internal sealed class BurstLocator
{
    // The training's waveform runs this many symbols past each of its ends.
    private const int Skirt = 2;
    private static readonly float[] EarlyPulse = Pulse(-0.5), OnTimePulse = Pulse(0), LatePulse = Pulse(0.5);

    private readonly Burst _burst;
    private readonly Iq[] _early, _onTime, _late, _conjugate, _samples, _correlation;

    public BurstLocator(Burst burst, int widestSearch)
    {
        _burst = burst;
        (_early, _onTime, _late) = (Waveform(EarlyPulse), Waveform(OnTimePulse), Waveform(LatePulse));
        _conjugate = [.. _onTime.Select(sample => sample.Conjugate)];
        _correlation = new Iq[widestSearch + 1];
        _samples = new Iq[widestSearch + _onTime.Length];
    }

    /// <param name="input">Four samples a symbol, with no frequency offset.</param>
    /// <param name="start">Where the timeslot is expected to start in it.</param>
    /// <param name="search">How far to look.</param>
    /// <returns>How many samples late the burst is, and the share of the energy there that the training explains.</returns>
    public (double Delay, float Match) Locate(ReadOnlySpan<Iq> input, double start, SearchWindow search)
    {
        int length = _onTime.Length;
        Span<Iq> correlation = _correlation.AsSpan(0, search.Early + search.Late + 1);
        Span<Iq> samples = _samples.AsSpan(0, correlation.Length + length - 1);
        double first = start + GsmTiming.FirstBitCentre + (GsmTiming.SamplesPerSymbol * (_burst.TrainingStart - Skirt - search.Early));
        ChannelFilter.Read(input, first, samples);
        Fir.Slide(samples, _conjugate, correlation);

        int best = 0;
        for (int lag = 1; lag < correlation.Length; lag++)
            best = correlation[lag].Power > correlation[best].Power ? lag : best;

        ReadOnlySpan<Iq> found = samples.Slice(best, length);
        float early = MathF.Sqrt(Signal.Correlate(found, _early).Power), late = MathF.Sqrt(Signal.Correlate(found, _late).Power);
        float centre = MathF.Sqrt(correlation[best].Power), shift = (float)Peaks.Between(early, centre, late, 1.2);
        float peak = centre + (shift * (late - early) / 4), energy = Signal.Energy(found);
        return (GsmTiming.SamplesPerSymbol * (best - search.Early + (shift / 2)), energy > 0 ? peak * peak / energy : 0);
    }

    private static float[] Pulse(double delay) => [.. Enumerable.Range(-Skirt, (2 * Skirt) + 1).Select(t => (float)ChannelFilter.Pulse(t - delay))];

    private Iq[] Waveform(float[] pulse)
    {
        var waveform = new Iq[_burst.TrainingLength + (2 * Skirt)];
        for (int k = 0; k < _burst.TrainingLength; k++)
        {
            Iq symbol = new Iq(1 - (2 * _burst.Template[_burst.TrainingStart + k]), 0).Turned(k);
            for (int t = 0; t < pulse.Length; t++)
                waveform[k + t] += symbol * pulse[t];
        }

        Signal.Scale(waveform, 1 / MathF.Sqrt(Signal.Energy(waveform)));
        return waveform;
    }
}

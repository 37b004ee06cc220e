using System.Numerics;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>Looks for single FCCH bursts: a tone that holds much of the power for one burst, at a frequency where there is usually none.</summary>
internal sealed class ToneSearch
{
    private const float Forgetting = 1f / 256;

    private readonly ToneSpectrum _spectrum = new();
    private readonly float[] _usual = new float[ToneSpectrum.Bins], _scores = new float[ToneSpectrum.Bins];
    private (float Score, double FrequencyHz) _last;
    private float _beforeLast;

    /// <summary>The share of the power that a tone must hold. The default lets many false ones through, for the SCH to refute.</summary>
    public float Threshold { get; init; } = 0.17f;

    /// <summary>The next sample to be examined.</summary>
    public long Time
    {
        get => _spectrum.Time;
        set => _spectrum.Time = value;
    }

    /// <summary>Examines samples up to a time, which lies at least a timeslot before the history's end, and stops at each likely burst.</summary>
    /// <returns>When its timeslot started, and where its carrier is.</returns>
    public (double Start, double FrequencyHz)? Next(SampleHistory history, long until)
    {
        while (Time + ToneSpectrum.HopSamples <= until)
        {
            (float Score, double FrequencyHz) previous = _last;
            _last = _spectrum.Slide(history) ? Strongest() : default;
            bool peak = previous.Score > Threshold && previous.Score >= _beforeLast && previous.Score > _last.Score;
            _beforeLast = previous.Score;
            if (peak)
                return (_spectrum.SlotStart - ToneSpectrum.HopSamples, previous.FrequencyHz);
        }

        return null;
    }

    private (float Score, double FrequencyHz) Strongest()
    {
        Vector<float> highest = default;
        for (int bin = 0; bin < ToneSpectrum.Bins; bin += Vector<float>.Count)
        {
            Vector<float> share = new(_spectrum.Shares, bin), usual = new(_usual, bin), score = share - (2 * usual);
            (usual + ((share - usual) * Forgetting)).CopyTo(_usual, bin);
            score.CopyTo(_scores, bin);
            highest = Vector.MaxNative(highest, score);
        }

        float best = 0;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
            best = Math.Max(best, highest[lane]);
        return (best, best > Threshold ? ToneSpectrum.CarrierHz(_spectrum.Shares, Array.IndexOf(_scores, best)) : 0);
    }
}

using System.Numerics.Tensors;
using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm.Extended;

/// <summary>
/// Finds FCCH bursts that are too weak to be seen singly. Their power is added up by frequency and by place in the
/// 51-multiframe, and the likeliest place of a multiframe's five is offered after each one.
/// </summary>
/// <param name="carrierHz">The nominal carrier. An offset from it says how the frames drift, too.</param>
internal sealed class ToneAccumulator(double carrierHz)
{
    private const int Bins = ToneSpectrum.Bins, Period = ExtendedBeacon.Multiframe * GsmTiming.FrameSamples, Rows = (Period / ToneSpectrum.HopSamples) + 1;
    private const int Tones = 5, Spacing = 10 * GsmTiming.FrameSamples, UsualMemory = 1024;

    // What is left of a multiframe after the next. A longer memory would smear under the drift of 50 ppm.
    private const float Keep = 0.9f;

    private readonly ToneSpectrum _spectrum = new();
    private readonly float[] _sums = new float[Rows * Bins], _usual = new float[Bins], _row = new float[Bins];
    private (float Score, double Start, double FrequencyHz) _best;
    private double _weight, _age;
    private int _seen, _hops;

    /// <summary>Forgets everything, and goes on from a time.</summary>
    public void Restart(long time)
    {
        Array.Clear(_sums);
        (_spectrum.Time, _best, _weight, _age, _seen, _hops) = (time, default, 0, 0, 0, 0);
    }

    /// <summary>Examines all but the history's last timeslot, and stops at the end of each multiframe.</summary>
    /// <returns>When the likeliest multiframe started, and where its carrier is.</returns>
    public (double Start, double FrequencyHz)? Next(SampleHistory history)
    {
        while (_spectrum.Time + GsmTiming.SlotSamples <= history.End)
        {
            if (_spectrum.Slide(history))
                Add();
            if (++_hops < Rows)
                continue;
            (float score, double start, double frequencyHz) = _best;
            (_hops, _best, _age, _weight) = (0, default, Keep * (_age + _weight), (Keep * _weight) + 1);
            if (score > 0)
                return (start - (_age / _weight * Period * frequencyHz / carrierHz), frequencyHz);
        }

        return null;
    }

    private void Add()
    {
        // Each bin is measured against its usual level, so that a spur or a neighbour's skirt counts for nothing.
        _seen = Math.Min(_seen + 1, UsualMemory);
        TensorPrimitives.Lerp(_usual, _spectrum.Shares, 1f / _seen, _usual);
        TensorPrimitives.Add(_usual, 1e-4f, _row);
        TensorPrimitives.Divide(_spectrum.Shares, _row, _row);
        Span<float> sums = RowAt(_spectrum.Time);
        TensorPrimitives.MultiplyAdd(sums, Keep, _row, sums);

        sums.CopyTo(_row);
        for (int tone = 1; tone < Tones; tone++)
            TensorPrimitives.Add(_row, RowAt(_spectrum.Time + Period - (tone * Spacing)), _row);
        if (TensorPrimitives.Max<float>(_row) is float score && score > _best.Score)
            _best = (score, _spectrum.SlotStart - ((Tones - 1) * Spacing), ToneSpectrum.CarrierHz(_row, Array.IndexOf(_row, score)));
    }

    private Span<float> RowAt(long time) => _sums.AsSpan((int)(time % Period) / ToneSpectrum.HopSamples * Bins, Bins);
}

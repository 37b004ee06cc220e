using SdrStack.Air.Gsm;

namespace SdrStack.PhyRx.Gsm;

/// <summary>
/// Where a cell's frames and carrier lie on the receiver's own clock, each followed by a Kalman filter. Frame length
/// and frequency are estimated apart, because a recording need not tie them as one oscillator does.
/// </summary>
internal sealed class CellClock
{
    // The variance that each gains in a frame: the frame length's in samples², the frequency's in Hz².
    private const double LengthWander = 1e-8, FrequencyWander = 0.5;

    private long _frame;
    private double _start, _startVariance, _covariance, _lengthVariance, _frequencyVariance;

    /// <summary>The samples in a frame.</summary>
    public double FrameLength { get; private set; } = GsmTiming.FrameSamples;

    public double FrequencyHz { get; private set; }

    /// <summary>Starts afresh from one SCH burst.</summary>
    public void Set(TdmaFrame frame, double start, double frequencyHz)
    {
        (_frame, _start, FrameLength, FrequencyHz) = (frame.Count, start, GsmTiming.FrameSamples, frequencyHz);
        (_startVariance, _covariance, _lengthVariance, _frequencyVariance) = (2, 0, 0.1, 100 * 100);
    }

    /// <summary>Sets it outright, for a receiver whose one oscillator moves its carrier and its sample clock alike.</summary>
    public void Tie(TdmaFrame frame, double start, double frequencyHz, double carrierHz)
    {
        Set(frame, start, frequencyHz);
        FrameLength /= 1 + (frequencyHz / carrierHz);
    }

    public double StartOf(TdmaFrame frame, double timeslot = 0) => _start + ((frame.Count - _frame + (timeslot / TdmaFrame.Timeslots)) * FrameLength);

    /// <summary>The frame that holds a sample.</summary>
    public TdmaFrame FrameAt(double time) => new(_frame + (long)Math.Floor((time - _start) / FrameLength));

    /// <param name="frame">When the bursts came.</param>
    /// <param name="delay">How many samples later than this clock says.</param>
    /// <param name="frequencyErrorHz">How far above <see cref="FrequencyHz"/>.</param>
    /// <param name="snr">Their signal-to-noise ratio, as a plain ratio.</param>
    /// <param name="bursts">How many were averaged.</param>
    public void Update(TdmaFrame frame, double delay, double frequencyErrorHz, double snr, int bursts)
    {
        double frames = frame.Count - _frame;
        (_start, _frame) = (StartOf(frame), frame.Count);
        _startVariance += frames * ((2 * _covariance) + (frames * _lengthVariance));
        _covariance += frames * _lengthVariance;
        _lengthVariance += Math.Abs(frames) * LengthWander;
        _frequencyVariance += Math.Abs(frames) * FrequencyWander;

        // The constant terms stand for multipath and Doppler, which no signal strength removes.
        double total = _startVariance + ((2 + (1 / snr)) / bursts), startGain = _startVariance / total, lengthGain = _covariance / total;
        _start += startGain * delay;
        FrameLength += lengthGain * delay;
        _lengthVariance -= lengthGain * _covariance;
        _covariance *= 1 - startGain;
        _startVariance *= 1 - startGain;

        double gain = _frequencyVariance / (_frequencyVariance + (((30 * 30) + (60 * 60 / snr)) / bursts));
        FrequencyHz += gain * frequencyErrorHz;
        _frequencyVariance *= 1 - gain;
    }
}

using SdrStack.Air.Gsm;
using SdrStack.PhyRx.Coding;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Gsm;

/// <summary>Gathers the soft bits of one timeslot's block, and averages what was measured on its bursts.</summary>
internal sealed class BlockCollector
{
    private readonly short[] _soft = new short[BlockFormat.MappedBits];
    private long _first = long.MinValue;
    private double _delay, _frequency, _signal, _noise, _weight;

    public ReadOnlySpan<short> Soft => _soft;

    /// <summary>On how many bursts the training sequence stood out.</summary>
    public int Found { get; private set; }

    /// <summary>Whether the block was listened to from its first burst.</summary>
    public bool IsFromStart { get; private set; }

    public double Delay => _weight > 0 ? _delay / _weight : 0;

    public double FrequencyHz => _weight > 0 ? _frequency / _weight : 0;

    /// <summary>The mean power of a burst.</summary>
    public double Signal => _signal / BlockFormat.Bursts;

    public double Snr => _noise > 0 ? _signal / _noise : 0;

    public double SnrDb => Decibels.FromPower(Snr);

    public float BitErrorRate => SoftBits.ErrorRate(_soft);

    /// <summary>The place for a burst's soft bits. The bursts of a block that never come stay unknown.</summary>
    public Span<short> Place(TdmaFrame frame, int burst)
    {
        if (_first != frame.Count - burst)
        {
            Array.Clear(_soft);
            IsFromStart = burst == 0;
            (_first, _delay, _frequency, _signal, _noise, _weight, Found) = (frame.Count - burst, 0, 0, 0, 0, 0, 0);
        }

        return _soft.AsSpan(burst * Burst.NormalDataBits, Burst.NormalDataBits);
    }

    public void Add(in BurstReport report)
    {
        if (!float.IsFinite(report.Signal + report.Noise + report.FrequencyHz))
            return;
        (_signal, _noise) = (_signal + report.Signal, _noise + report.Noise);
        if (!report.Found)
            return;
        Found++;
        _weight += report.Signal;
        _delay += report.Delay * report.Signal;
        _frequency += (double)report.FrequencyHz * report.Signal;
    }
}

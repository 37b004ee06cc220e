using SdrStack.Air.Ofdma;
using SdrStack.PhyTx.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>Looks for each handset's access probe at every delay, with a matched filter.</summary>
internal sealed class AccessDetector
{
    // A peak this far over the mean comes from noise at one delay in 10^17, and from a burst of it at one in 10^8.
    private const float Threshold = 40;

    private readonly Correlator _filter;
    private readonly Iq[][] _probes;
    private readonly int _early, _start, _scale;

    public AccessDetector(Numerology numerology, int sector, int handsets)
    {
        AccessProbe maker = new(numerology);
        (_filter, _scale, _start, _early) = (new(maker.Fft), numerology.Scale, maker.Start, maker.Start / 2);
        _probes = [.. Enumerable.Range(0, handsets).Select(handset => _filter.Prepare(maker.Make(sector, handset)))];
    }

    /// <summary>Takes the access slot that starts at a time.</summary>
    public void Listen(SampleHistory history, long start) => _filter.Take(history.Slice(start + _start - _early, _filter.Size));

    /// <returns>How late the handset's probe came, in samples, if it did.</returns>
    public int? Find(int handset)
    {
        ReadOnlySpan<float> powers = _filter.Match(_probes[handset]);
        (int peak, float ratio) = Correlator.Peak(powers);
        if (!(ratio > Threshold) || peak > powers.Length / 2)
            return null;

        // The strongest path may be a late one, so the delay is the mean of the paths around it.
        (double moment, double sum) = (0, 0);
        for (int n = Math.Max(0, peak - (32 * _scale)); n < Math.Min(powers.Length, peak + (32 * _scale)); n++)
        {
            float power = powers[n] > powers[peak] / 5 ? powers[n] : 0;
            (moment, sum) = (moment + (n * (double)power), sum + power);
        }

        return (int)Math.Round(moment / sum) - _early;
    }
}

using SdrStack.Air.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Cdma;

/// <summary>Looks in an access slot for each handset's probe, at every delay. Probes that come together are told apart by their PN.</summary>
internal sealed class ProbeSearch
{
    private const int Size = 2048, Chips = CdmaTiming.SlotChips;

    // Noise passes this about once in a million searches.
    private const float Threshold = 22;

    private readonly Fft _fft = new(Size);
    private readonly ChipSampler _sampler = new(Chips);
    private readonly Iq[] _halfChips = new Iq[2 * Chips], _chips = new Iq[Chips], _reference = new Iq[Size];
    private readonly Correlator[] _phases = [new(new(Size)), new(new(Size))];

    // The energy before each chip. A peak is judged by the energy under it, as another handset's probe fills only a part of the slot.
    private readonly double[] _energy = new double[Chips + 1];

    public void Load(SampleHistory history, ChipClock clock)
    {
        _sampler.Read(history, clock, _halfChips);
        for (int n = 0; n < Chips; n++)
            _energy[n + 1] = _energy[n] + ((_halfChips[2 * n].Power + _halfChips[(2 * n) + 1].Power) / 2);
        for (int phase = 0; phase < 2; phase++)
        {
            ChipSampler.Phase(_halfChips, phase, _chips);
            _phases[phase].Take(_chips);
        }
    }

    /// <param name="firstChip">The handset's pilot at the start of the slot.</param>
    /// <returns>By how many chips its probe is late, if it is there.</returns>
    public double? Find(long firstChip)
    {
        _fft.Forward(Spreading.Pn(firstChip + CdmaTiming.ProbeStart, CdmaTiming.ProbeChips), _reference);
        (double most, double? delay) = (0, null);
        for (int phase = 0; phase < 2; phase++)
        {
            ReadOnlySpan<float> powers = _phases[phase].Match(_reference);
            for (int lag = 0; lag < CdmaTiming.ProbeDelays; lag++)
            {
                // Without any noise, a stretch may hold nothing but rounding errors or the last chip of another probe.
                double power = powers[lag] / ((double)Size * Size), energy = _energy[lag + CdmaTiming.ProbeChips] - _energy[lag];
                if (power > most && power > Threshold * Math.Max(energy, 0.01 * _energy[Chips]))
                    (most, delay) = (power, lag + (phase / 2.0) - CdmaTiming.ProbeStart);
            }
        }

        return delay;
    }
}

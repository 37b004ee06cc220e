using System.Numerics.Tensors;
using SdrStack.Air.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Cdma;

/// <summary>A pilot that a search has found.</summary>
/// <param name="Chip">A place in its period.</param>
/// <param name="Position">When that chip came, in samples.</param>
/// <param name="FrequencyHz">Its offset.</param>
internal readonly record struct FoundPilot(int Chip, double Position, double FrequencyHz);

/// <summary>
/// Looks for a pilot by correlating 2048 chips with the whole PN period at once, by FFT, at both phases of the chips. Each
/// call tries one frequency, from the nearest outwards, by shifting the spectrum; so the work in each slot is the same.
/// </summary>
/// <param name="carrierHz">The nominal carrier.</param>
internal sealed class PilotSearch(double carrierHz)
{
    public const int Chips = 2048, Samples = (Chips * CdmaTiming.SamplesPerChip) + (2 * ChipSampler.Reach);

    private const int Period = ShortPn.Period, BinShift = Period / Chips, TriesOnASnapshot = 8, Pieces = 64;
    private const double BinHz = CdmaTiming.ChipRate / Chips;

    // Noise passes this in one try of a thousand, which costs a few slots to find out.
    private const float Threshold = 18;

    private static readonly Iq[] Reference = ReferenceSpectrum();

    private readonly Fft _fft = new(Period);
    private readonly ChipSampler _sampler = new(Chips);
    private readonly Iq[] _halfChips = new Iq[2 * Chips], _chips = new Iq[Chips], _product = new Iq[Period], _correlation = new Iq[Period], _pieces = new Iq[Pieces];
    private readonly Iq[][] _spectra = [new Iq[Period], new Iq[Period]];
    private double _position, _centreHz;
    private float _energy;
    private int _tries;

    // The frequencies of one sweep.
    private int Bins { get; } = (2 * (int)(RangeHz(carrierHz) / BinHz)) + 1;

    /// <summary>How far off frequency a cell is found: 55 ppm, as far as the matched filter still passes it.</summary>
    public static double RangeHz(double carrierHz) => Math.Min(55e-6 * carrierHz, 150e3);

    /// <summary>Begins again, around a frequency at which the pilot is likeliest.</summary>
    public void Restart(double centreHz) => (_tries, _centreHz) = (0, centreHz);

    /// <summary>Tries the next frequency. The history holds at least <see cref="Samples"/>.</summary>
    public FoundPilot? Try(SampleHistory history)
    {
        (int sweep, int index) = Math.DivRem(_tries, Bins);
        if (index % TriesOnASnapshot == 0)
            Snapshot(history, sweep);
        _tries = (_tries + 1) % (4 * Bins);
        if (_energy is not (> 1e-12f and < 1e18f))
            return null;

        int bin = index % 2 == 0 ? -index / 2 : (index + 1) / 2, shift = ShortPn.Phase(bin * BinShift);
        (float most, int lag, int phase) = (0, 0, 0);
        for (int each = 0; each < 2; each++)
        {
            Products.Multiply(_spectra[each].AsSpan(shift), Reference.AsSpan(0, Period - shift), _product.AsSpan(0, Period - shift));
            Products.Multiply(_spectra[each].AsSpan(0, shift), Reference.AsSpan(Period - shift), _product.AsSpan(Period - shift));
            _fft.Inverse(_product, _correlation);
            if (Strongest(_correlation, Threshold * _energy) is int peak && _correlation[peak].Power > most)
                (most, lag, phase) = (_correlation[peak].Power, peak, each);
        }

        if (most == 0)
            return null;
        int chip = ShortPn.Phase(-lag);
        _tries += (TriesOnASnapshot - (_tries % Bins % TriesOnASnapshot)) % TriesOnASnapshot;
        return new(chip, _position + (phase * CdmaTiming.SamplesPerChip / 2), Centre(sweep) + Refine(chip, phase, bin * BinHz));
    }

    // No sample can pass the limit unless its I or Q has half of it, which a vector pass rules out for almost all.
    private static int? Strongest(ReadOnlySpan<Iq> values, float limit)
    {
        const int Stretch = 256;
        int? best = null;
        for (int start = 0; start < values.Length; start += Stretch)
        {
            float largest = TensorPrimitives.MaxMagnitudeNumber(Iq.Floats(values.Slice(start, Stretch)));
            for (int n = start; 2 * largest * largest > limit && n < start + Stretch; n++)
                (best, limit) = values[n].Power > limit ? (n, values[n].Power) : (best, limit);
        }

        return best;
    }

    private static Iq[] ReferenceSpectrum()
    {
        var spectrum = new Iq[Period];
        new Fft(Period).Forward(Spreading.Pn(0, Period), spectrum);
        return [.. spectrum.Select(bin => bin.Conjugate * (1f / Period))];
    }

    // Every second sweep lies between the first one's frequencies, and after two they forget where the pilot last was.
    private double Centre(int sweep) => (sweep < 2 ? _centreHz : 0) + (sweep % 2 * BinHz / 2);

    private void Snapshot(SampleHistory history, int sweep)
    {
        _position = history.End - Samples + ChipSampler.Reach;
        _sampler.Read(history, new(_position, Frequency: Centre(sweep) / CdmaTiming.SampleRate), _halfChips);
        _energy = Signal.Energy(_halfChips) / 2;
        for (int phase = 0; phase < 2; phase++)
        {
            ChipSampler.Phase(_halfChips, phase, _chips);
            _fft.Forward(_chips, _spectra[phase]);
        }
    }

    // A strong pilot shows from several bins away, so the frequency is looked for that widely.
    private double Refine(int chip, int phase, double nearHz)
    {
        const int Length = Chips / Pieces, Steps = 160;
        ChipSampler.Phase(_halfChips, phase, _chips);
        Mixer.Mix(_chips, _chips, 0, -nearHz / CdmaTiming.ChipRate);
        for (int piece = 0; piece < Pieces; piece++)
            _pieces[piece] = Signal.Correlate(_chips.AsSpan(piece * Length, Length), Spreading.Pn(chip + (piece * Length), Length));
        (float most, double found) = (0, 0);
        for (int step = -Steps; step <= Steps; step++)
        {
            double hz = step * BinHz / 16;
            Span<Iq> turned = _chips.AsSpan(0, Pieces);
            Mixer.Mix(_pieces, turned, 0, -hz * Length / CdmaTiming.ChipRate);
            float power = Signal.Offset(turned, default, turned).Power;
            (most, found) = power > most ? (power, hz) : (most, found);
        }

        return nearHz + found;
    }
}

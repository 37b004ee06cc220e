using SdrStack.Air.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Cdma;

/// <summary>Turns chips into samples through the baseband filter, at any time, chip rate and frequency.</summary>
internal sealed class ChipShaper
{
    /// <summary>The RMS amplitude at full power. A sum of 31 codes has peaks like noise, and they must not clip.</summary>
    public const float Amplitude = 0.2f;

    /// <summary>The filter has an even length, so a chip centred this far after a sample gets exactly its 48 taps.</summary>
    public const double Centre = 0.5;

    /// <summary>How many samples a pulse reaches to each side.</summary>
    public const int Reach = 28;

    public const int LongestOutput = CdmaTiming.SlotSamples + (2 * Reach) + 8;

    private const int Padding = 18;

    private static readonly double Scale = Math.Sqrt(CdmaTiming.SamplesPerChip / BasebandFilter.Taps.Sum(tap => tap * tap));
    private static readonly Interpolator Filter = new(chips => Amplitude * Pulse(CdmaTiming.SamplesPerChip * chips), 16, 256);

    private readonly Iq[] _padded = new Iq[CdmaTiming.SlotChips + (2 * Padding)], _samples = new Iq[LongestOutput];

    /// <summary>The noise variance in a sample that gives a transmission at full power this Ec/N0.</summary>
    public static double NoisePower(double snrDb) => Amplitude * Amplitude * CdmaTiming.SamplesPerChip / Decibels.ToPower(snrDb);

    /// <summary>The filter at any distance in samples from its centre, scaled so that chips of unit power give samples of unit power.</summary>
    public static double Pulse(double samples)
    {
        double sum = 0, first = samples + ((BasebandFilter.Taps.Count - 1) / 2.0);
        for (int k = Math.Max(0, (int)first - 4); k < Math.Min(BasebandFilter.Taps.Count, first + 4); k++)
            sum += BasebandFilter.Taps[k] * Filters.LowPass(first - k, 0.5, 8);
        return Scale * sum;
    }

    /// <summary>Adds up to a slot of chips to a stream.</summary>
    /// <param name="chips">Of unit power at full power.</param>
    /// <param name="clock">When the first is centred, and how fast and at what frequency they go.</param>
    /// <param name="timeline">The stream.</param>
    public void Send(ReadOnlySpan<Iq> chips, ChipClock clock, Timeline timeline)
    {
        chips.CopyTo(_padded.AsSpan(Padding));
        _padded.AsSpan(Padding + chips.Length, Padding).Clear();
        long start = (long)Math.Ceiling(clock.Position - Reach);
        Span<Iq> samples = _samples.AsSpan(0, (int)((chips.Length - 1) * clock.Step) + (2 * Reach));
        Filter.Read(_padded, Padding + ((start - clock.Position) / clock.Step), 1 / clock.Step, samples);
        if (clock.Frequency != 0)
            Mixer.Mix(samples, samples, 0, clock.Frequency);
        timeline.Add(start, samples);
    }
}

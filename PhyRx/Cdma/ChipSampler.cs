using SdrStack.Air.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Cdma;

/// <summary>Takes a frequency offset off, and reads the matched filter twice a chip.</summary>
/// <param name="mostChips">The longest read.</param>
internal sealed class ChipSampler(int mostChips)
{
    /// <summary>How many samples a read needs on each side of its chips.</summary>
    public const int Reach = 28;

    private static readonly Interpolator Matched = new(samples => ChipShaper.Pulse(samples) / CdmaTiming.SamplesPerChip, 48, 64);

    private readonly Iq[] _mixed = new Iq[((mostChips + 4) * CdmaTiming.SamplesPerChip) + (2 * Reach)];

    public void Read(SampleHistory history, ChipClock clock, Span<Iq> halfChips)
    {
        long start = (long)Math.Floor(clock.Position) - Reach + 1;
        ReadOnlySpan<Iq> samples = history.Slice(start, (int)((halfChips.Length - 1) * clock.Step / 2) + (2 * Reach) - 1);
        if (clock.Frequency != 0)
        {
            Mixer.Mix(samples, _mixed.AsSpan(0, samples.Length), 0, -clock.Frequency);
            samples = _mixed.AsSpan(0, samples.Length);
        }

        Matched.Read(samples, clock.Position - start, clock.Step / 2, halfChips);
    }

    /// <summary>Takes every second value: one of the two phases of the chips.</summary>
    public static void Phase(ReadOnlySpan<Iq> halfChips, int phase, Span<Iq> chips)
    {
        for (int n = 0; n < chips.Length; n++)
            chips[n] = halfChips[(2 * n) + phase];
    }
}

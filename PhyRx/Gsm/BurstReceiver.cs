using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>What a receiver measured on one burst.</summary>
/// <param name="Found">Whether the training sequence stood out from noise.</param>
/// <param name="Delay">How many samples late the burst was.</param>
/// <param name="Signal">Its power.</param>
/// <param name="Noise">The power of all else, over the symbol rate.</param>
/// <param name="FrequencyHz">How far it was above the frequency given.</param>
internal readonly record struct BurstReport(bool Found, double Delay, float Signal, float Noise, float FrequencyHz);

/// <summary>Receives bursts of one layout: frequency correction, timing, channel estimate and equalisation.</summary>
internal sealed class BurstReceiver
{
    private const int WidestSearch = 72, Slack = 4;

    private readonly Burst _burst;
    private readonly BurstLocator _locator;
    private readonly BurstDemodulator _demodulator;
    private readonly Iq[] _mixed = new Iq[2 * GsmTiming.SlotSamples], _samples;
    private readonly float _foundAbove;

    public BurstReceiver(Burst burst)
    {
        (_burst, _locator, _demodulator) = (burst, new(burst, WidestSearch), new(burst));
        _samples = new Iq[_demodulator.Length];

        // Noise gets this far at one lag in about 30,000.
        _foundAbove = 1 - MathF.Exp(-11f / (burst.TrainingLength + 3));
    }

    /// <summary>A receiver of normal bursts for each training sequence code.</summary>
    public static BurstReceiver[] ForEachTsc() => [.. Enumerable.Range(0, 8).Select(tsc => new BurstReceiver(Burst.Normal(tsc)))];

    /// <summary>How many samples before a timeslot's start a search reads.</summary>
    public static int Before(SearchWindow search) =>
        (GsmTiming.SamplesPerSymbol * (search.Early + BurstDemodulator.Lead)) - GsmTiming.FirstBitCentre + ChannelFilter.Reach + Slack;

    /// <summary>How many samples from a timeslot's start a search reads.</summary>
    public int After(SearchWindow search) =>
        (GsmTiming.SamplesPerSymbol * (search.Late + _samples.Length - BurstDemodulator.Lead)) + GsmTiming.FirstBitCentre + ChannelFilter.Reach + Slack;

    /// <param name="history">The carrier at four samples a symbol.</param>
    /// <param name="start">When the timeslot is expected to start.</param>
    /// <param name="frequencyHz">Where the carrier is expected.</param>
    /// <param name="search">How far to look in time.</param>
    /// <param name="data">Receives the soft data bits.</param>
    /// <param name="onlyIfFound">Saves the work, and gives unknown bits, when the training sequence does not stand out.</param>
    public BurstReport Receive(SampleHistory history, double start, double frequencyHz, SearchWindow search, Span<short> data, bool onlyIfFound = false)
    {
        long first = (long)Math.Floor(start) - Before(search);
        return Receive(history.Slice(first, Before(search) + After(search)), start - first, frequencyHz, search, data, onlyIfFound);
    }

    /// <summary>The same, from samples that reach <see cref="Before"/> and <see cref="After"/> the start. They may be a sum with bits to leave out, and then have no offset.</summary>
    public BurstReport Receive(
        ReadOnlySpan<Iq> input, double start, double frequencyHz, SearchWindow search, Span<short> data, bool onlyIfFound = false, Overwrites? overwrites = null)
    {
        if (frequencyHz != 0)
        {
            Span<Iq> mixed = _mixed.AsSpan(0, input.Length);
            Mixer.Mix(input, mixed, 0, -frequencyHz / GsmTiming.SampleRate);
            input = mixed;
        }

        (double delay, float match) = _locator.Locate(input, start, search);
        bool found = match > _foundAbove;
        if (!(match > 0) || (onlyIfFound && !found))
        {
            data[.._burst.DataLength].Clear();
            return default;
        }

        double position = start + delay + GsmTiming.FirstBitCentre - (GsmTiming.SamplesPerSymbol * BurstDemodulator.Lead);
        ChannelFilter.Read(input, position, _samples);
        for (int part = 0; part < overwrites?.Parts.Length; part++)
            ChannelFilter.Read(overwrites.Parts[part], position, overwrites.Filtered[part].AsSpan(0, _samples.Length));
        (float signal, float noise, float frequency) = _demodulator.Demodulate(_samples, data, overwrites);
        return new(found, delay, signal, noise, frequency * (float)GsmTiming.SymbolRate);
    }
}

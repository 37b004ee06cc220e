using SdrStack.Air.Ofdma;
using SdrStack.PhyTx.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>What may be a sector's preamble.</summary>
/// <param name="Colour">Which acquisition pilot it has.</param>
/// <param name="Strength">Its strongest path over the mean of all delays.</param>
/// <param name="Timing">Where it lies.</param>
internal readonly record struct Sighting(int Colour, float Strength, FrameTiming Timing);

/// <summary>
/// Finds preambles from cold. The acquisition pilot is one symbol sent three times: the repeats give its rough time,
/// and its frequency apart from a multiple of the symbol rate. Matching it with each colour's pilot gives the rest.
/// </summary>
internal sealed class PreambleSearch
{
    /// <summary>How far the carrier may be off, either way.</summary>
    public const double RangeHz = 78e3;

    private const int Repeats = Numerology.Symbols - PortMap.BroadcastSymbols, Aliases = 9;

    // The stream is summed in pieces, and a window is the two symbols that have a repeat after them.
    private const int PiecesInSymbol = 8, Window = (Repeats - 1) * PiecesInSymbol, Kept = 2 * Window;

    // The squared correlation of a pilot at −8 dB, and a match that noise seldom gives.
    private const float LeastLikeness = 0.012f, LeastStrength = 16;

    private readonly Numerology _numerology;
    private readonly Correlator _filter;
    private readonly Iq[][] _pilots;
    private readonly Iq[] _sum, _shifted;
    private readonly (Iq Product, float Energy, float Likeness)[] _pieces = new (Iq, float, float)[Kept];
    private readonly Sighting[] _sightings = new Sighting[Broadcast.Colours];
    private (long Start, Iq Product, float Likeness) _best;
    private long _next, _count;

    public PreambleSearch(Numerology numerology)
    {
        (_numerology, _filter, _sum, _shifted) = (numerology, new(new(numerology.FftSize)), new Iq[numerology.FftSize], new Iq[numerology.FftSize]);
        _pilots = [.. Enumerable.Range(0, Broadcast.Colours).Select(colour => _filter.Prepare(PilotBody(numerology, colour)))];
    }

    /// <summary>Starts again from a time.</summary>
    public void Restart(long time)
    {
        (_next, _count, _best) = (time, 0, default);
        Array.Clear(_pieces);
    }

    /// <summary>Goes on through the history, which reaches two frames further back, until it has seen something.</summary>
    /// <returns>The sectors of one preamble, strongest first; none once the history is used up.</returns>
    public ReadOnlySpan<Sighting> Next(SampleHistory history)
    {
        int symbol = _numerology.SymbolSamples, piece = symbol / PiecesInSymbol;
        while (_next + symbol + piece <= history.End)
        {
            ReadOnlySpan<Iq> first = history.Slice(_next, piece), second = history.Slice(_next + symbol, piece);
            ref var newest = ref _pieces[_count++ % Kept];
            (newest.Product, newest.Energy) = (Signal.Correlate(second, first), (Signal.Energy(first) + Signal.Energy(second)) / 2);
            _next += piece;
            (Iq product, float energy) = (default, 1e-15f);
            for (long n = Math.Max(0, _count - Window); n < _count; n++)
                (product, energy) = (product + _pieces[n % Kept].Product, energy + _pieces[n % Kept].Energy);

            // A steady tone repeats too, but it did so just as well a while ago.
            float likeness = (product * (1 / energy)).Power, before = newest.Likeness;
            newest.Likeness = likeness;
            if (_count >= Window && likeness > Math.Max(Math.Max(LeastLikeness, 2 * before), _best.Likeness))
                _best = (_next - (Window * piece), product, likeness);
            if (_best.Likeness > 0 && _next >= _best.Start + (Repeats * symbol) && Identify(history) is [_, ..] sightings)
                return sightings;
        }

        return [];
    }

    private static Iq[] PilotBody(Numerology numerology, int colour)
    {
        FrameBuilder[] carriers = FrameBuilder.For(numerology);
        foreach (FrameBuilder carrier in carriers)
            carrier.BeginPreamble(colour);
        var samples = new Iq[2 * numerology.FrameSamples];
        Timeline timeline = new(samples.Length, 0);
        new OfdmModulator(numerology).Send(carriers, new(0), timeline);
        timeline.Take(samples);
        return samples[(numerology.FrameSamples - numerology.FftSize)..numerology.FrameSamples];
    }

    private ReadOnlySpan<Sighting> Identify(SampleHistory history)
    {
        (int symbol, int size) = (_numerology.SymbolSamples, _numerology.FftSize);
        (long window, double fraction) = (_best.Start + OfdmDemodulator.WindowStart(_numerology), _best.Product.Phase / Math.Tau);
        _best = default;
        Array.Clear(_sum);
        for (int repeat = 0; repeat < Repeats; repeat++)
        {
            Mixer.Mix(history.Slice(window + (repeat * symbol), size), _shifted, -fraction * repeat, -fraction / symbol);
            Signal.Add(_shifted, _sum);
        }

        Array.Clear(_sightings);
        for (int alias = -Aliases; alias <= Aliases; alias++)
        {
            Mixer.Mix(_sum, _shifted, 0, (double)-alias / symbol);
            _filter.Take(_shifted);
            for (int colour = 0; colour < _pilots.Length; colour++)
            {
                (int delay, float strength) = Correlator.Peak(_filter.Match(_pilots[colour]));
                long body = window + (delay < size / 2 ? delay : delay - size);
                if (strength > Math.Max(LeastStrength, _sightings[colour].Strength))
                    _sightings[colour] = new(colour, strength, new(body - _numerology.Guard - (PortMap.BroadcastSymbols * symbol), 1, (alias + fraction) / symbol));
            }
        }

        _sightings.AsSpan().Sort(static (a, b) => b.Strength.CompareTo(a.Strength));
        return _sightings.AsSpan(0, _sightings.AsSpan().IndexOf(default(Sighting)) is >= 0 and int found ? found : _sightings.Length);
    }
}

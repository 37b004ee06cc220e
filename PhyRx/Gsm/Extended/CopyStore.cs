using System.Numerics;
using System.Numerics.Tensors;
using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm.Extended;

/// <summary>
/// The latest copies of repeated bursts, and their coherent sum. The frequency offset is the one that makes the sum
/// strongest. For two copies that is the phase of Σ s1·conj(s2); for more it weighs that correlation at every lag at
/// once, which an FFT across the frames does for each symbol.
/// </summary>
internal sealed class CopyStore
{
    /// <summary>Copies in one timeslot of successive frames cannot tell offsets apart that differ by this.</summary>
    public const double AliasHz = GsmTiming.SampleRate / GsmTiming.FrameSamples;

    private const int Step = GsmTiming.SamplesPerSymbol;

    private readonly Copy[] _copies;
    private readonly Iq[] _samples, _symbols, _rows, _column, _spectrum, _scratch, _turns;
    private readonly float[] _power;
    private readonly Fft[] _ffts;
    private readonly SearchWindow _widest;
    private readonly int _symbolCount, _burstLength;
    private long _added;

    /// <param name="burst">The layout of what is repeated.</param>
    /// <param name="widest">The widest search that will be made.</param>
    /// <param name="capacity">How many copies are kept.</param>
    /// <param name="frames">The most frames that copies which are added up may span.</param>
    public CopyStore(Burst burst, SearchWindow widest, int capacity, int frames)
    {
        (_widest, _burstLength, Start) = (widest, burst.Length, BurstReceiver.Before(widest));
        (Length, _symbolCount) = (Start + new BurstReceiver(burst).After(widest), widest.Early + burst.Length + widest.Late);
        (_copies, _turns, _samples, _symbols) = (new Copy[capacity], new Iq[capacity], new Iq[capacity * Length], new Iq[capacity * _symbolCount]);
        _ffts = [.. Enumerable.Range(0, BitOperations.Log2((uint)FftSize(frames)) + 1).Select(power => new Fft(Math.Max(4, 1 << power)))];
        (_rows, _column, _spectrum, _power) = (new Iq[frames * _symbolCount], new Iq[frames], new Iq[FftSize(frames)], new float[2 * FftSize(frames)]);
        (_scratch, Sum) = (new Iq[Length], new Iq[Length]);
        Parts = [.. Enumerable.Range(0, BlockFormat.Bursts).Select(_ => new Iq[Length])];
    }

    /// <summary>Where the timeslot is expected to start in a copy or a sum.</summary>
    public int Start { get; }

    public int Length { get; }

    public int Count => (int)Math.Min(_added, _copies.Length);

    /// <summary>After <see cref="Combine"/>, the sum of the copies of each of a block's bursts.</summary>
    public Iq[][] Parts { get; }

    /// <summary>And the sum of those.</summary>
    public Iq[] Sum { get; }

    public void Clear() => _added = 0;

    /// <param name="history">The carrier.</param>
    /// <param name="start">When the timeslot is expected to start.</param>
    /// <param name="frequencyHz">Where the carrier is expected.</param>
    /// <param name="frame">The copy's frame.</param>
    /// <param name="burst">Which of a block's four it is.</param>
    public void Add(SampleHistory history, double start, double frequencyHz, TdmaFrame frame, int burst = 0) =>
        Add(history.Slice((long)Math.Round(start) - Start, Length), (long)Math.Round(start), frequencyHz, frame, burst);

    /// <summary>The same, from <see cref="Length"/> samples in which the timeslot starts at <see cref="Start"/>, which is at this time.</summary>
    public void Add(ReadOnlySpan<Iq> input, long time, double frequencyHz, TdmaFrame frame, int burst)
    {
        // Only the slope within the copy is removed now. Its phase is left until one frequency is known for all.
        int place = (int)(_added++ % _copies.Length);
        Span<Iq> samples = _samples.AsSpan(place * Length, Length);
        Mixer.Mix(input, samples, 0, -frequencyHz / GsmTiming.SampleRate);
        ChannelFilter.Read(samples, Start + GsmTiming.FirstBitCentre - (Step * _widest.Early), _symbols.AsSpan(place * _symbolCount, _symbolCount));
        _copies[place] = new(time, frame.Count, burst);
    }

    /// <summary>How many frames the latest copies span.</summary>
    public int Frames(int count) => (int)(_copies[Place(1)].Frame - _copies[Place(count)].Frame) + 1;

    /// <summary>Finds the frequency offset of some copies, removes it, and adds them up.</summary>
    /// <param name="back">How many copies ago the first was added; 1 is the latest.</param>
    /// <param name="count">How many.</param>
    /// <param name="frequencyHz">Where the carrier is expected.</param>
    /// <param name="search">Where the bursts may lie.</param>
    /// <param name="alike">Whether the four bursts of a block are the same, so that all can be compared with each other.</param>
    /// <returns>How far above the expected frequency they were.</returns>
    public double Combine(int back, int count, double frequencyHz, SearchWindow search, bool alike)
    {
        Selection chosen = new(back, count, _widest.Early - search.Early, search.Early + _burstLength + search.Late);
        double offsetHz = Search(chosen, frequencyHz, alike);
        if (alike && count > 1 && _copies[Place(back)].Frame == _copies[Place(back - 1)].Frame)
        {
            // Copies within one frame tell the aliases apart.
            (double centre, float best) = (offsetHz, Strength(chosen, frequencyHz + offsetHz));
            for (int alias = -1; alias <= 1; alias += 2)
            {
                if (Strength(chosen, frequencyHz + centre + (alias * AliasHz)) is float strength && strength > best)
                    (best, offsetHz) = (strength, centre + (alias * AliasHz));
            }
        }

        Turn(chosen, frequencyHz + offsetHz);
        foreach (Iq[] part in Parts)
            Array.Clear(part);
        for (int n = 0; n < count; n++)
            AddTurned(_samples.AsSpan(Place(back - n) * Length, Length), n, Parts[_copies[Place(back - n)].Burst]);
        Array.Clear(Sum);
        foreach (Iq[] part in Parts)
        {
            Mixer.Mix(part, part, 0, -offsetHz / GsmTiming.SampleRate);
            Signal.Add(part, Sum);
        }

        return offsetHz;
    }

    // At least two and a half bins for each frame, so that a parabola finds the peak between them.
    private static int FftSize(int frames) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(8, 5 * frames / 2));

    private int Place(int back) => (int)((_added - back) % _copies.Length);

    private double Search(Selection chosen, double frequencyHz, bool alike)
    {
        // The spacing of the copies that can be compared sets the range: one frame, or four between GPRS blocks.
        Span<long> firsts = [-1, -1, -1, -1];
        (int spacing, int span) = (0, 0);
        for (int n = 0; n < chosen.Count; n++)
        {
            Copy copy = _copies[Place(chosen.Back - n)];
            ref long first = ref firsts[alike ? 0 : copy.Burst];
            first = first < 0 ? copy.Frame : first;
            span = Math.Max(span, (int)(copy.Frame - first));
            for (int other = (int)(copy.Frame - first); other != 0;)
                (spacing, other) = (other, spacing % other);
        }

        if (spacing == 0)
            return 0;
        int frames = (span / spacing) + 1, size = FftSize(frames);
        Span<float> power = _power.AsSpan(0, 2 * size);
        Span<Iq> rows = _rows.AsSpan(0, frames * chosen.Symbols), column = _column.AsSpan(0, frames), spectrum = _spectrum.AsSpan(0, size);
        power.Clear();
        Turn(chosen, frequencyHz);
        for (int burst = 0; burst < (alike ? 1 : BlockFormat.Bursts); burst++)
        {
            rows.Clear();
            for (int n = 0; n < chosen.Count; n++)
            {
                if (_copies[Place(chosen.Back - n)] is Copy copy && (alike || copy.Burst == burst))
                    AddTurned(SymbolsOf(chosen, n), n, rows.Slice((int)(copy.Frame - firsts[burst]) / spacing * chosen.Symbols, chosen.Symbols));
            }

            for (int symbol = 0; symbol < chosen.Symbols; symbol++)
            {
                for (int frame = 0; frame < frames; frame++)
                    column[frame] = rows[(frame * chosen.Symbols) + symbol];
                _ffts[BitOperations.Log2((uint)size)].Forward(column, spectrum);
                TensorPrimitives.MultiplyAdd(Iq.Floats(spectrum), Iq.Floats(spectrum), power, power);
            }
        }

        // The squares of I and of Q were summed apart.
        int peak = 0;
        for (int bin = 0; bin < size; bin++)
        {
            power[bin] = power[2 * bin] + power[(2 * bin) + 1];
            peak = power[bin] > power[peak] ? bin : peak;
        }

        double turns = (peak + Peaks.Between(power[(peak - 1) & (size - 1)], power[peak], power[(peak + 1) & (size - 1)])) / size;
        return (turns - Math.Round(turns)) * AliasHz / spacing;
    }

    private float Strength(Selection chosen, double frequencyHz)
    {
        Span<Iq> sum = _rows.AsSpan(0, chosen.Symbols);
        sum.Clear();
        Turn(chosen, frequencyHz);
        for (int n = 0; n < chosen.Count; n++)
            AddTurned(SymbolsOf(chosen, n), n, sum);
        return Signal.Energy(sum);
    }

    // Works out what brings each copy to the phase of the first, and their sum to the level of one.
    private void Turn(Selection chosen, double frequencyHz)
    {
        for (int n = 0; n < chosen.Count; n++)
            _turns[n] = Iq.FromTurns(frequencyHz / GsmTiming.SampleRate * (_copies[Place(chosen.Back)].Time - _copies[Place(chosen.Back - n)].Time)) * (1f / chosen.Count);
    }

    private ReadOnlySpan<Iq> SymbolsOf(Selection chosen, int n) => _symbols.AsSpan((Place(chosen.Back - n) * _symbolCount) + chosen.FirstSymbol, chosen.Symbols);

    private void AddTurned(ReadOnlySpan<Iq> copy, int n, Span<Iq> sum)
    {
        Span<Iq> turned = _scratch.AsSpan(0, copy.Length);
        Fir.Slide(copy, _turns.AsSpan(n, 1), turned);
        Signal.Add(turned, sum);
    }

    private readonly record struct Copy(long Time, long Frame, int Burst);

    private readonly record struct Selection(int Back, int Count, int FirstSymbol, int Symbols);
}

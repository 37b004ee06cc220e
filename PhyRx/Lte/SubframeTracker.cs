using SdrStack.Air.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>Cuts a stream into a known cell's subframes, and follows its timing, sample clock and frequency by the reference signals.</summary>
/// <param name="cell">The cell, whose rate the stream has.</param>
/// <param name="first">The first subframe, counted without end from the start of a frame numbered 0.</param>
/// <param name="start">When it starts.</param>
/// <param name="frequencyHz">Where the carrier is thought to be.</param>
/// <param name="origin">The time of the stream's first sample.</param>
/// <param name="antennas">How many receive it, on one clock. The first steers the loops.</param>
internal sealed class SubframeTracker(LteCell cell, long first, double start, double frequencyHz, long origin = 0, int antennas = 1)
{
    public const int LargestInput = 8192;

    private readonly SampleHistory[] _histories = [.. Enumerable.Range(0, antennas).Select(_ => new SampleHistory(cell.SubframeSamples + cell.FftSize + LargestInput, LargestInput))];
    private readonly double _firstHz = frequencyHz;
    private double _length = cell.SubframeSamples, _next = start - origin;
    private int _timings, _frequencies;
    private Iq _residue;
    private bool _hasJumped;

    public ResourceGrid Grid { get; } = new(cell, antennas);

    /// <summary>The subframe that is in the grid.</summary>
    public long Subframe { get; private set; } = first - 1;

    /// <summary>When it started.</summary>
    public double Start { get; private set; }

    public double FrequencyHz { get; private set; } = frequencyHz;

    /// <summary>Whether the cell stood out from the noise in that subframe.</summary>
    public bool IsHeard { get; private set; }

    /// <summary>When a subframe that has not come yet will start.</summary>
    public double StartOf(long subframe) => origin + _next + ((subframe - Subframe - 1) * _length);

    /// <summary>Takes the next samples of a gapless stream, as many for each antenna. All subframes are to be read before any more.</summary>
    public void Append(ReadOnlySpan<Iq> samples, int antenna = 0) => samples.CopyTo(_histories[antenna].Append(samples.Length));

    /// <summary>Puts the next subframe that has a downlink in the grid, if it has come whole.</summary>
    public bool MoveNext()
    {
        while (_next + cell.SubframeSamples + 1 <= _histories[0].End)
        {
            (Start, _next, Subframe) = (origin + _next, _next + _length, Subframe + 1);
            int number = (int)(Subframe % LteCell.Subframes), symbols = cell.DownlinkSymbols(number);
            if (symbols == 0)
                continue;
            for (int antenna = 0; antenna < antennas; antenna++)
                Grid.Receive(_histories[antenna], Start - origin, FrequencyHz, number, symbols, antenna);
            IsHeard = Grid.Reference.Power > Math.Min(0.25f, 2 / MathF.Sqrt(cell.Subcarriers)) * Grid.Reference.Noise;
            if (IsHeard)
                Follow(Grid.Reference);
            return true;
        }

        return false;
    }

    // The loops start wide and narrow down.
    private void Follow(DownlinkEstimator reference)
    {
        double gain = Math.Max(0.2, 1.0 / ++_timings), late = Math.Clamp(reference.Delay, -cell.FftSize / 32.0, cell.FftSize / 32.0);
        _next += gain * late;
        _length = Math.Clamp(_length + (_timings > 1 ? 0.01 * late : 0), 0.9995 * cell.SubframeSamples, 1.0005 * cell.SubframeSamples);
        if (reference.FrequencyHz is not double error)
            return;
        FrequencyHz += error * Math.Max(0.03, 1.0 / ++_frequencies);

        // Some TDD cells send their two synchronisation signals at different phases, and the loop then locks 2 kHz away.
        // Twice that is hard to tell from none, so it is believed only after a jump that may have gone the wrong way.
        _residue = (_residue * 0.9f) + Iq.FromTurns(reference.Residue.Phase / Math.Tau);
        (int best, float most) = (0, _residue.I);
        for (int alias = _hasJumped ? -2 : -1; alias <= (_hasJumped ? 2 : 1) && _residue.Power > 6; alias++)
            (best, most) = (_residue * Iq.FromTurns(-alias * reference.AliasTurns)).I is float match && match > most ? (alias, match) : (best, most);

        // Under the extended prefix both ways look alike, and the right one is back past where the loop started.
        best = cell.ExtendedPrefix ? best % 2 == 0 ? 0 : Math.Sign(_firstHz - FrequencyHz) : best;
        if (best != 0)
            (FrequencyHz, _residue, _frequencies, _hasJumped) = (FrequencyHz + (2000 * best), default, 1, true);
        _hasJumped &= _frequencies < 50;
    }
}

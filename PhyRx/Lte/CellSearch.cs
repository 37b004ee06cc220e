using System.Numerics.Tensors;
using SdrStack.Air.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>A cell that its synchronisation signals suggest.</summary>
/// <param name="Cell">Its identity, duplex mode and prefix.</param>
/// <param name="FrameStart">When one of its frames starts; perhaps before the samples do.</param>
/// <param name="FrequencyHz">Where its carrier is.</param>
/// <param name="Score">How far the SSS stood out, where noise gives about 1.</param>
internal readonly record struct CellGuess(LteCell Cell, int FrameStart, double FrequencyHz, double Score);

/// <summary>
/// Looks for cells in some tens of milliseconds at 1.92 MS/s. The PSS is correlated at every offset within ±105 kHz.
/// It also peaks, a little early or late, at offsets of whole subcarriers, so each good peak is put to the SSS.
/// </summary>
internal sealed class CellSearch
{
    public const double SampleRate = Size * LteCell.SubcarrierHz;

    /// <summary>The synchronisation signals and the PBCH, at any offset that is searched.</summary>
    public const double Bandwidth = (LteCell.CentralSubcarriers * LteCell.SubcarrierHz) + 220e3;

    private const int Size = 128, HalfFrame = 75 * Size, Length = SyncSignals.Length;

    // The correlation is done in blocks, whose bins give the steps in frequency: 5 of them are 4.7 kHz.
    private const int Block = 2048, Step = 5, Steps = 22, PeaksTried = 40;

    // The best of the 1,344 guesses at each of 40 peaks reaches about 11 in noise.
    private const double LeastScore = 16;

    private static readonly Iq[][] Primary = [.. Enumerable.Range(0, SyncSignals.Sectors).Select(sector => Enumerable.Range(0, Length).Select(n => Iq.FromTurns(SyncSignals.PrimaryTurns(sector, n))).ToArray())];
    private static readonly Iq[][] Waveforms = [.. Primary.Select(values => Enumerable.Range(0, Size)
        .Select(t => values.Select((value, n) => value * Iq.FromTurns((double)Bin(n) * t / Size)).Aggregate((a, b) => a + b)).ToArray())];
    private static readonly Iq[][] Secondary = [.. Enumerable.Range(0, 2 * SyncSignals.Sectors * SyncSignals.Groups)
        .Select(k => Enumerable.Range(0, Length).Select(n => new Iq(SyncSignals.Secondary(k / 2, k % 2 == 1, n), 0)).ToArray())];

    private readonly Fft _small = new(Size), _large = new(Block);

    /// <returns>The best guess for each identity, likeliest first.</returns>
    public IEnumerable<CellGuess> Run(Iq[] samples) => Peaks(samples).OrderByDescending(peak => peak.Power).Take(PeaksTried)
        .Select(peak => Identify(samples, peak.Sector, peak.Time, peak.FrequencyHz)).Where(guess => guess.Score > LeastScore)
        .OrderByDescending(guess => guess.Score).DistinctBy(guess => guess.Cell.Pci);

    private static int Bin(int n) => n < Length / 2 ? n - (Length / 2) : n - (Length / 2) + 1;

    // For each sector and frequency, the two places in the half-frame where most power has gathered.
    private IEnumerable<(int Sector, int Time, double FrequencyHz, float Power)> Peaks(Iq[] samples)
    {
        const int Fresh = Block - Size;
        Iq[][] spectra = [.. Enumerable.Range(0, (samples.Length + Fresh - 1) / Fresh).Select(block => Spectrum(samples.AsSpan(block * Fresh, Math.Min(Block, samples.Length - (block * Fresh)))))];
        Array.ForEach(spectra, spectrum => Signal.Conjugate(spectrum));
        (Iq[] product, Iq[] correlation, float[] squares, float[] sums) = (new Iq[Block], new Iq[Block], new float[2 * HalfFrame], new float[HalfFrame]);
        for (int sector = 0; sector < SyncSignals.Sectors; sector++)
        {
            Iq[] known = Spectrum(Waveforms[sector]), twice = [.. known, .. known];
            for (int shift = -Steps * Step; shift <= Steps * Step; shift += Step)
            {
                Array.Clear(squares);
                for (int block = 0; block < spectra.Length; block++)
                {
                    // The forward transform of the conjugate product is the conjugate of the correlation.
                    Products.Multiply(spectra[block], twice.AsSpan(-shift & (Block - 1)), product);
                    _large.Forward(product, correlation);
                    Span<float> values = Iq.Floats(correlation.AsSpan(0, Fresh)), sum = squares.AsSpan(2 * (block * Fresh % HalfFrame), 2 * Fresh);
                    TensorPrimitives.MultiplyAdd(values, values, sum, sum);
                }

                for (int n = 0; n < HalfFrame; n++)
                    sums[n] = squares[2 * n] + squares[(2 * n) + 1];

                for (int peak = 0; peak < 2; peak++)
                {
                    int time = Math.Max(0, TensorPrimitives.IndexOfMax<float>(sums));
                    yield return (sector, time, shift * SampleRate / Block, sums[time]);
                    sums.AsSpan(Math.Max(0, time - Size)..Math.Min(HalfFrame, time + Size)).Clear();
                }
            }
        }
    }

    private Iq[] Spectrum(ReadOnlySpan<Iq> samples)
    {
        var spectrum = new Iq[Block];
        _large.Forward(samples, spectrum);
        return spectrum;
    }

    private CellGuess Identify(Iq[] samples, int sector, int time, double frequencyHz)
    {
        int[] times = [.. Enumerable.Range(0, (samples.Length / HalfFrame) + 1).Select(half => time + (half * HalfFrame)).Where(at => at >= 4 * Size && at + Size <= samples.Length)];
        Iq turn = default;
        foreach (Iq[] symbol in times.Select(at => Shifted(samples, at, frequencyHz)))
            turn += Signal.Correlate(symbol.AsSpan(Size / 2), Waveforms[sector].AsSpan(Size / 2)) * Signal.Correlate(symbol.AsSpan(0, Size / 2), Waveforms[sector].AsSpan(0, Size / 2)).Conjugate;
        frequencyHz += turn.Phase / Math.Tau * 2 * LteCell.SubcarrierHz;

        // Each PSS gives the channel for its SSS, smoothed over five subcarriers.
        Iq[][] channels = [.. times.Select(at => Subcarriers(samples, at, frequencyHz).Zip(Primary[sector], (value, known) => value * known.Conjugate).ToArray())
            .Select(raw => raw.Select((_, n) => raw[Math.Max(0, n - 2)..Math.Min(Length, n + 3)].Aggregate((a, b) => a + b)).ToArray())];
        CellGuess best = default;
        foreach (LteCell layout in (LteCell[])[new(0, false, false), new(0, false, true), new(0, true, false), new(0, true, true)])
        {
            int primary = layout.SymbolStart(layout.SyncSymbols.Primary), apart = primary - layout.SymbolStart(layout.SyncSymbols.Secondary);
            Iq[][] halves = [new Iq[Length], new Iq[Length]];
            foreach ((int at, Iq[] channel) in times.Zip(channels))
                Signal.Add([.. Subcarriers(samples, at - apart, frequencyHz).Zip(channel, (value, gain) => value * gain.Conjugate)], halves[at / HalfFrame % 2]);
            float energy = Signal.Energy(halves[0]) + Signal.Energy(halves[1]);
            for (int k = 0; k < 2 * SyncSignals.Groups; k++)
            {
                (int pci, int late) = ((SyncSignals.Sectors * (k / 2)) + sector, k % 2);
                Iq match = Signal.Correlate(halves[0], Secondary[(2 * pci) + late]) + Signal.Correlate(halves[1], Secondary[(2 * pci) + 1 - late]);
                if (match.Power / energy > best.Score)
                    best = new(layout with { Pci = pci }, time - primary - (late * HalfFrame), frequencyHz - (match.Phase / Math.Tau * SampleRate / apart), match.Power / energy);
            }
        }

        return best;
    }

    private static Iq[] Shifted(Iq[] samples, int time, double frequencyHz)
    {
        var symbol = new Iq[Size];
        Mixer.Mix(samples.AsSpan(time, Size), symbol, -frequencyHz / SampleRate * time, -frequencyHz / SampleRate);
        return symbol;
    }

    private Iq[] Subcarriers(Iq[] samples, int time, double frequencyHz)
    {
        var spectrum = new Iq[Size];
        _small.Forward(Shifted(samples, time, frequencyHz), spectrum);
        return [.. Enumerable.Range(0, Length).Select(n => spectrum[Bin(n) & (Size - 1)])];
    }
}

using SdrStack.Air.Lte;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Sweeps;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>The LTE downlink, which can be generated and decoded. There is no uplink, and so no link.</summary>
internal sealed class LteAir : IAirInterface
{
    // In seconds. A look holds a whole MIB wherever it starts.
    private const double Look = 0.08, SearchedPart = 0.04, Between = 2;

    public string Name => "lte";

    public IReadOnlyList<Experiment> Experiments { get; } = [LteExperiments.Pbch, LteExperiments.Pdsch, LteExperiments.PortMasks, LteConformance.Experiment];

    public IReadOnlyList<Band> Bands => [];

    public double LeastRate => LteCell.CentralSubcarriers * LteCell.SubcarrierHz;

    public ICellPlan ReadCell(Section cell, IReadOnlyList<Section?> handsets) => LtePlan.Read(cell);

    public IEnumerable<double> GuessRates(ISampleSource source) => [1.92e6, 2.048e6, 2.4e6, 3.84e6, 5.76e6, 7.68e6, 10e6, 11.52e6, 15.36e6, 19.2e6, 20e6, 23.04e6, 30.72e6];

    /// <summary>Looks every two seconds until a cell's MIB confirms it.</summary>
    public IReadOnlyList<IFoundCell> Survey(CleanSignal signal, bool briefly)
    {
        for (double start = 0; start < (briefly ? Math.Min(signal.Seconds, Look) : signal.Seconds); start += Between)
        {
            List<Iq> heard = [];
            foreach (ReadOnlyMemory<Iq> block in signal.Tune(0, CellSearch.SampleRate, CellSearch.Bandwidth, start, Look))
                heard.AddRange(block.Span);
            Iq[] samples = [.. heard];
            LteFoundCell[] cells = [.. new CellSearch().Run(samples[..Math.Min(samples.Length, (int)(SearchedPart * CellSearch.SampleRate))])
                .Select(guess => Confirm(signal, samples, start, guess)).OfType<LteFoundCell>().OrderByDescending(cell => cell.Power)];
            if (cells.Length > 0)
                return cells;
        }

        return [];
    }

    private static LteFoundCell? Confirm(CleanSignal signal, Iq[] samples, double start, CellGuess guess)
    {
        LteCell narrow = guess.Cell with { Ports = 4 };
        int frame = LteCell.Subframes * narrow.SubframeSamples;
        SubframeTracker tracker = new(narrow, 0, ((guess.FrameStart + frame + 8) % frame) - 8, guess.FrequencyHz);
        PbchDecoder decoder = new(narrow, MaskSet.Standard, 1, 2, 4);
        foreach (Iq[] block in samples.Chunk(SubframeTracker.LargestInput))
        {
            for (tracker.Append(block); tracker.MoveNext();)
            {
                if (tracker.Subframe % LteCell.Subframes == 0 && decoder.Decode(tracker.Grid) is (Mib mib, int ports, int number) && mib.Describe(narrow with { Ports = ports }) is LteCell cell)
                {
                    PortEstimator reference = tracker.Grid.Reference;
                    return new(signal, cell, start + ((tracker.Start + reference.Delay) / narrow.SampleRate), number, tracker.FrequencyHz, reference.Power, reference.Power / reference.Noise);
                }
            }
        }

        return null;
    }
}

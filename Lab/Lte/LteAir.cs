using SdrStack.Air.Lte;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Sweeps;

namespace SdrStack.Lab.Lte;

/// <summary>LTE Release 8, FDD and TDD.</summary>
internal sealed class LteAir : IAirInterface
{
    private const double SearchStepHz = 200e3;

    public string Name => "lte";

    public IReadOnlyList<Experiment> Experiments { get; } =
        [LteExperiments.Pbch, LteExperiments.Pdsch, LteExperiments.PortMasks, LteConformance.Experiment, FeedbackExperiments.Bundling, FeedbackExperiments.Constellation, FeedbackExperiments.Pucch];

    public IReadOnlyList<Band> Bands =>
        [.. LteBand.All.Select(band => new Band($"lte{band.Number}", [.. Enumerable.Range(band.First, band.Last - band.First + 1).Select(earfcn => (earfcn, band.Hertz(earfcn)))]))];

    public double ScanSeconds => 0.25;

    public double LeastRate => LteCell.CentralSubcarriers * LteCell.SubcarrierHz;

    public int Antennas => 2;

    public ICellPlan ReadCell(Section cell, IReadOnlyList<Section?> handsets) => LtePlan.Read(cell, handsets.Count);

    public IEnumerable<double> GuessRates(ISampleSource source) => [1.92e6, 2.048e6, 2.4e6, 3.84e6, 5.76e6, 7.68e6, 10e6, 11.52e6, 15.36e6, 19.2e6, 20e6, 23.04e6, 30.72e6];

    public IReadOnlyList<IFoundCell> Survey(CleanSignal signal, bool briefly) =>
        [.. (briefly ? LteSearch.At(signal, 0, 0) : LteSearch.From(signal, 0, 0)).Select(found => new LteFoundCell(signal, found))];

    /// <summary>One search reaches 105 kHz to either side, so the width is covered in steps.</summary>
    public IReadOnlyList<IFoundCell> Scan(CleanSignal signal, double widthHz)
    {
        int steps = (int)Math.Ceiling(widthHz / SearchStepHz);
        return [.. Enumerable.Range(0, steps).SelectMany(step => LteSearch.At(signal, 0, widthHz * (((step + 0.5) / steps) - 0.5)))
            .OrderByDescending(found => found.Power).Select(found => new LteFoundCell(signal, found))];
    }
}

using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio;

namespace SdrStack.Lab.Cdma;

internal sealed class CdmaAir : IAirInterface
{
    public string Name => "cdma";

    public IReadOnlyList<Experiment> Experiments { get; } = [RatioExperiments.Estimate, RatioExperiments.Decoding, RateExperiments.Uncoded, RateExperiments.Rates];

    public IReadOnlyList<Band> Bands => [];

    /// <summary>No rate is too low, so that every recording gets the same refusal.</summary>
    public double LeastRate => 0;

    public ICellPlan ReadCell(Section cell, IReadOnlyList<Section?> handsets) => CdmaPlan.Read(cell);

    public IReadOnlyList<IFoundCell> Survey(CleanSignal signal, bool briefly) =>
        throw new BadInputException("cdma recordings cannot be decoded, only gsm and lte ones; to see a cdma link's packets, run it with --pcap");

    public IEnumerable<double> GuessRates(ISampleSource source) => [];
}

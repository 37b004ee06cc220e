using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio;

namespace SdrStack.Lab.Ofdma;

internal sealed class OfdmaAir : IAirInterface
{
    public string Name => "ofdma";

    public IReadOnlyList<Experiment> Experiments { get; } = [OfdmaExperiments.Hopping, OfdmaExperiments.Interference];

    public IReadOnlyList<Band> Bands => [];

    // Any rate is let through, so that the refusal below is the one that a user sees.
    public double LeastRate => 0;

    public ICellPlan ReadCell(Section cell, IReadOnlyList<Section?> handsets) => OfdmaPlan.Read(cell);

    public IReadOnlyList<IFoundCell> Survey(CleanSignal signal, bool briefly) =>
        throw new BadInputException("ofdma recordings cannot be decoded; to see an ofdma link's packets, run it with --pcap");

    public IEnumerable<double> GuessRates(ISampleSource source) => [];
}

using SdrStack.Air.Gsm;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Sweeps;

namespace SdrStack.Lab.Gsm;

internal sealed class GsmAir : IAirInterface
{
    public string Name => "gsm";

    public IReadOnlyList<Experiment> Experiments { get; } = [GsmSensitivity.Experiment, RepetitionExperiments.UsfOverwrite, RepetitionExperiments.OffsetRange, RepetitionExperiments.Repetition, GsmDrift.Experiment];

    public IReadOnlyList<Band> Bands { get; } = [.. GsmBand.All.Select(band => new Band(band.Name, [.. band.Carriers.Select(carrier => (carrier.Arfcn, carrier.DownlinkHz))]))];

    public double LeastRate => 200e3;

    public ICellPlan ReadCell(Section cell, IReadOnlyList<Section?> handsets)
    {
        var plan = GsmPlan.Read(cell, handsets);
        return cell.Child("hopping") is Section hopping ? HoppingPlan.Read(cell, hopping, plan) : plan;
    }

    public IReadOnlyList<IFoundCell> Survey(CleanSignal signal, bool briefly) => GsmSurvey.Run(signal, briefly);

    public IEnumerable<double> GuessRates(ISampleSource source) => GsmRateGuess.Of(source);
}

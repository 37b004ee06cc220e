using SdrStack.Hardware.Settings;
using SdrStack.Lab.Sweeps;

namespace SdrStack.Lab.Cdma;

internal sealed class CdmaAir : IAirInterface
{
    public string Name => "cdma";

    public IReadOnlyList<Experiment> Experiments { get; } = [RatioExperiments.Estimate, RatioExperiments.Decoding, RateExperiments.Uncoded, RateExperiments.Rates];

    public ICellPlan ReadCell(Section cell, IReadOnlyList<Section?> handsets) => CdmaPlan.Read(cell);
}

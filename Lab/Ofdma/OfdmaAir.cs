using SdrStack.Hardware.Settings;
using SdrStack.Lab.Sweeps;

namespace SdrStack.Lab.Ofdma;

internal sealed class OfdmaAir : IAirInterface
{
    public string Name => "ofdma";

    public IReadOnlyList<Experiment> Experiments { get; } = [OfdmaExperiments.Hopping, OfdmaExperiments.Interference];

    public ICellPlan ReadCell(Section cell, IReadOnlyList<Section?> handsets) => OfdmaPlan.Read(cell);
}

using SdrStack.Radio;

namespace SdrStack.Lab;

/// <summary>Where an air interface is registered.</summary>
internal static class AirInterfaces
{
    public static IReadOnlyList<IAirInterface> All { get; } = [new Gsm.GsmAir(), new Cdma.CdmaAir(), new Lte.LteAir(), new Ofdma.OfdmaAir()];

    public static string Names => string.Join(", ", All.Select(air => air.Name));

    public static IAirInterface Find(string name) => All.FirstOrDefault(air => air.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException($"'{name}' is no air interface; use {Names}");
}

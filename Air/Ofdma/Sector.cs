namespace SdrStack.Air.Ofdma;

/// <summary>What a sector is set up with, and broadcasts.</summary>
/// <param name="Number">Its number.</param>
/// <param name="Duplex">How its links share time.</param>
/// <param name="Carriers">How each carrier hops.</param>
internal sealed record Sector(int Number, Duplex Duplex, IReadOnlyList<CarrierHopping> Carriers)
{
    public Numerology Numerology => new(Carriers.Count);

    public int Colour => Number % Broadcast.Colours;
}

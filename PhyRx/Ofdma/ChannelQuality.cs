using SdrStack.Air.Ofdma;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>A link's effective SNR: that of a flat channel with the mean capacity of the last 100 tiles or 40 slots, whichever is less.</summary>
internal struct ChannelQuality
{
    private const float MemoryTiles = 100, MemorySlots = 40;

    private float _tiles, _capacity;
    private Slot _last;

    public readonly double SnrDb => Decibels.FromPower(Math.Pow(2, _capacity / Math.Max(1, _tiles)) - 1);

    public void Add(Slot slot, PilotReport pilots)
    {
        float kept = MathF.Exp(-Math.Max(pilots.Tiles / MemoryTiles, Math.Abs(slot.Count - _last.Count) / MemorySlots));
        if (float.IsFinite(pilots.Capacity))
            (_tiles, _capacity, _last) = ((kept * _tiles) + pilots.Tiles, (kept * _capacity) + pilots.Capacity, slot);
    }
}

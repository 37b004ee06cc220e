using SdrStack.Air.Coding;
using SdrStack.Air.Hopping;

namespace SdrStack.Air.Ofdma;

internal enum HopMode
{
    /// <summary>Hop port h stays on subcarrier h.</summary>
    None,

    /// <summary>Tiles move every frame.</summary>
    Block,

    /// <summary>Subcarriers move every symbol. The reverse link has no common pilots, so there it is block hopping.</summary>
    Symbol,
}

/// <summary>How one carrier hops.</summary>
/// <param name="Mode">What moves.</param>
/// <param name="CommonPilots">Whether the forward link has pilots across the carrier, or only in the tiles that are used.</param>
/// <param name="Seed">Stands for the sector in the seed of each permutation.</param>
internal readonly record struct CarrierHopping(HopMode Mode, bool CommonPilots, int Seed);

/// <summary>What the preamble says on one carrier.</summary>
/// <param name="Superframe">The number of the superframe that it starts.</param>
/// <param name="Sector">The sector's number.</param>
/// <param name="Handsets">Handsets with a lower number than this are served.</param>
/// <param name="Duplex">How the links share time.</param>
/// <param name="Hopping">How this carrier hops.</param>
internal readonly record struct Broadcast(int Superframe, int Sector, int Handsets, Duplex Duplex, CarrierHopping Hopping)
{
    public const int Octets = 8, Sectors = 512;

    /// <summary>How many acquisition pilots there are. A sector sends the one of its number modulo this.</summary>
    public const int Colours = 8;

    private const int Version = 1;

    /// <returns>Null for another version, or for values that no cell sends.</returns>
    public static Broadcast? Read(ReadOnlySpan<byte> octets)
    {
        BitReader bits = new(octets, 0);
        int version = bits.Read(4);
        Broadcast read = new(bits.Read(16), bits.Read(9), bits.Read(5), new(bits.Read(3), bits.Read(3)), new((HopMode)bits.Read(2), bits.ReadFlag(), bits.Read(HopPermutation.SeedBits)));
        bool duplex = read.Duplex is (0, 0) or ( > 0 and <= Duplex.LongestRun, > 0 and <= Duplex.LongestRun);
        return version == Version && duplex && read.Handsets <= Numerology.MostHandsets && read.Hopping.Mode <= HopMode.Symbol ? read : null;
    }

    public void Write(Span<byte> octets)
    {
        BitWriter bits = new(octets, 0);
        bits.Write(Version, 4);
        bits.Write(Superframe, 16);
        bits.Write(Sector, 9);
        bits.Write(Handsets, 5);
        bits.Write(Duplex.Forward, 3);
        bits.Write(Duplex.Reverse, 3);
        bits.Write((int)Hopping.Mode, 2);
        bits.Write(Hopping.CommonPilots);
        bits.Write(Hopping.Seed, HopPermutation.SeedBits);
    }
}

using SdrStack.Air.Coding;

namespace SdrStack.Air.Ofdma;

/// <summary>A constellation and a code rate. An assignment names one by its place in <see cref="All"/>.</summary>
internal readonly record struct PacketFormat(int BitsPerSymbol, double CodeRate)
{
    /// <summary>Fills what is left of any packet. So none is all zeros, which is what a decoder makes of silence, check included.</summary>
    public const byte Padding = 0xFF;

    private const int CheckOctets = 3, LeastOctets = 2;

    // How far under Shannon's limit the receivers work, channel estimation included.
    private const double GapDb = 2.5;

    public static IReadOnlyList<PacketFormat> All { get; } =
    [
        new(2, 0.15), new(2, 0.2), new(2, 0.27), new(2, 0.35), new(2, 0.44), new(2, 0.54), new(2, 0.65),
        new(4, 0.39), new(4, 0.47), new(4, 0.56), new(4, 0.65), new(6, 0.5), new(6, 0.58), new(6, 0.67), new(6, 0.76), new(6, 0.85),
    ];

    public static int LargestOctets { get; } = All[^1].Octets(Numerology.Tiles, commonPilots: true);

    private static readonly double[] NeedsDb = [.. All.Select(format => GapDb + (10 * Math.Log10(Math.Pow(2, format.Efficiency) - 1)))];

    /// <summary>The bits that an element carries.</summary>
    public double Efficiency => BitsPerSymbol * CodeRate;

    /// <summary>The fastest that an effective SNR carries, or else the slowest.</summary>
    public static int Best(double snrDb)
    {
        int format = NeedsDb.Length - 1;
        while (format > 0 && !(NeedsDb[format] <= snrDb))
            format--;
        return format;
    }

    /// <summary>A packet's size: the most that the turbo code takes without filler, at no more than the code rate.</summary>
    public int Octets(int groups, bool commonPilots)
    {
        int octets = Math.Max(LeastOctets, (int)(groups * PortMap.ElementsInGroup(commonPilots) * Efficiency / 8) - CheckOctets);
        while (Segmentation.Of(8 * (octets + CheckOctets)).Filler != 0)
            octets--;
        return octets;
    }

    /// <summary>The fewest groups of ports that hold about so many octets; more than a carrier has, if need be.</summary>
    public int GroupsFor(long octets, bool commonPilots) =>
        (int)Math.Min(2 * Numerology.Tiles, Math.Ceiling(8 * (octets + CheckOctets + 1) / (PortMap.ElementsInGroup(commonPilots) * Efficiency)));
}

namespace SdrStack.Air.Lte;

/// <summary>Frame structure type 2's two settings, TS 36.211 clause 4.2.</summary>
internal readonly record struct TddConfig(int Assignment, int SpecialSubframe)
{
    private static readonly string[] Patterns = ["DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD", "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD"];

    // Table 6.9-1.
    private static readonly string[] PhichFactors = ["21---21---", "01--101--1", "00-1000-10", "10---00011", "00--000011", "00-0000010", "11---11--1"];

    public bool IsUplink(int subframe) => Patterns[Assignment][subframe] == 'U';

    public bool IsSpecial(int subframe) => Patterns[Assignment][subframe] == 'S';

    public int PhichFactor(int subframe) => PhichFactors[Assignment][subframe] - '0';

    /// <summary>The DwPTS in symbols; 0 for a configuration that the prefix does not have.</summary>
    public int DownlinkPart(bool extendedPrefix) => (extendedPrefix ? (ReadOnlySpan<int>)[3, 8, 9, 10, 3, 8, 9, 0, 0] : [3, 9, 10, 11, 12, 3, 9, 10, 11])[SpecialSubframe];
}

/// <summary>All that fixes where a cell's downlink signals lie.</summary>
/// <param name="Pci">The physical cell identity.</param>
/// <param name="IsTdd">Frame structure type 2.</param>
/// <param name="ExtendedPrefix">Six symbols in a slot instead of seven.</param>
internal sealed record LteCell(int Pci, bool IsTdd, bool ExtendedPrefix)
{
    public const int Subframes = 10, Frames = 1024, SubcarriersPerBlock = 12, CentralSubcarriers = 72;
    public const double SubcarrierHz = 15e3;

    /// <summary>The bandwidths in resource blocks, as the MIB numbers them.</summary>
    public static ReadOnlySpan<int> Bandwidths => [6, 15, 25, 50, 75, 100];

    public int ResourceBlocks { get; init; } = 6;

    public int Ports { get; init; } = 1;

    public bool ExtendedPhich { get; init; }

    /// <summary>N_g in sixths: 1, 3, 6 or 12.</summary>
    public int PhichSixths { get; init; } = 6;

    /// <summary>Null in FDD, and in a TDD cell whose configuration is not yet known.</summary>
    public TddConfig? Tdd { get; init; }

    public int Subcarriers => SubcarriersPerBlock * ResourceBlocks;

    public int SymbolsPerSlot => ExtendedPrefix ? 6 : 7;

    public int Symbols => 2 * SymbolsPerSlot;

    /// <summary>The transform's size in a receiver whose stream is wider than the cell needs.</summary>
    public int? WiderFft { get; init; }

    /// <summary>By default, the least power of two that holds the subcarriers.</summary>
    public int FftSize => WiderFft ?? (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(Subcarriers * 5 / 4));

    public double SampleRate => FftSize * SubcarrierHz;

    public int SubframeSamples => 15 * FftSize;

    /// <summary>The first of the 72 subcarriers that hold the synchronisation signals and the PBCH.</summary>
    public int FirstCentral => (Subcarriers - CentralSubcarriers) / 2;

    /// <summary>Where the first synchronisation signals of a frame lie, in symbols from its start. They repeat after five subframes.</summary>
    public (int Primary, int Secondary) SyncSymbols => IsTdd ? (Symbols + 2, Symbols - 1) : (SymbolsPerSlot - 1, SymbolsPerSlot - 2);

    /// <summary>The two ports that send a pair of symbols under transmit diversity. Four take turns: 0 and 2, then 1 and 3; on the PHICH, two pairs at a time.</summary>
    public static (int First, int Second) PortPair(int ports, int symbol, int? phichUnit) =>
        ports < 4 ? (0, 1) : ((phichUnit is int unit ? (symbol >> 2) + unit : symbol >> 1) & 1) == 0 ? (0, 2) : (1, 3);

    /// <summary>The samples from a subframe's start to the end of a symbol's prefix. Later subframes' symbols count on.</summary>
    public int SymbolStart(int symbol) =>
        (symbol / SymbolsPerSlot * SubframeSamples / 2) + ((ExtendedPrefix ? 32 + (160 * (symbol % 6)) : 10 + (137 * (symbol % 7))) * FftSize / 128);

    /// <summary>How many of a subframe's symbols are surely downlink.</summary>
    public int DownlinkSymbols(int subframe) => Tdd switch
    {
        null => !IsTdd || subframe % 5 == 0 ? Symbols : 0,
        TddConfig tdd => tdd.IsUplink(subframe) ? 0 : tdd.IsSpecial(subframe) ? tdd.DownlinkPart(ExtendedPrefix) : Symbols,
    };

    /// <summary>Whether a subframe has room for a PDSCH.</summary>
    public bool CarriesData(int subframe) => DownlinkSymbols(subframe) > 3;

    /// <summary>The first of a port's reference signals in a symbol, which then lie on every sixth subcarrier. TS 36.211 clause 6.10.1.2.</summary>
    public int? FirstReference(int port, int symbol)
    {
        (int slot, int l) = Math.DivRem(symbol, SymbolsPerSlot);
        int? v = port < 2 ? l == 0 ? 3 * port : l == SymbolsPerSlot - 3 ? 3 - (3 * port) : null : l == 1 ? 3 * (port + slot) : null;
        return (v + Pci) % 6;
    }

    /// <summary>Whether any of some number of ports has a reference signal on a resource element.</summary>
    public bool IsReference(int ports, int symbol, int subcarrier)
    {
        for (int port = 0; port < ports; port++)
        {
            if (FirstReference(port, symbol) == subcarrier % 6)
                return true;
        }

        return false;
    }
}

using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte;

/// <summary>The master information block's 24 bits, first bit highest.</summary>
internal readonly record struct Mib(int Word)
{
    public const int Bits = 24, CheckedBits = Bits + 16;

    /// <summary>It is coded once for this many frames, each of which carries a part.</summary>
    public const int Frames = 4;

    /// <summary>The first of those frames.</summary>
    public int FirstFrame => ((Word >> 10) & 0xFF) * Frames;

    /// <summary>What is added to the check, to tell the number of ports. TS 36.212 table 5.3.1.1-1.</summary>
    public static ulong Mask(int ports) => ports switch { 1 => 0, 2 => 0xFFFF, _ => 0x5555 };

    /// <summary>The PBCH's resource elements in subframe 0, as symbol · subcarriers + subcarrier. It always leaves room for four ports.</summary>
    public static int[] Elements(LteCell cell) => [.. Enumerable.Range(cell.SymbolsPerSlot, 4)
        .SelectMany(symbol => Enumerable.Range(cell.FirstCentral, LteCell.CentralSubcarriers).Where(k => !cell.IsReference(4, symbol, k)).Select(k => (symbol * cell.Subcarriers) + k))];

    /// <returns>Null if it names no bandwidth.</returns>
    public LteCell? Describe(LteCell cell) => Word >> 21 >= LteCell.Bandwidths.Length ? null : cell with
    {
        ResourceBlocks = LteCell.Bandwidths[Word >> 21],
        ExtendedPhich = (Word >> 20 & 1) != 0,
        PhichSixths = ((ReadOnlySpan<int>)[1, 3, 6, 12])[(Word >> 18) & 3],
    };
}

/// <summary>What is used of SystemInformationBlockType1, TS 36.331.</summary>
internal sealed record Sib1(IReadOnlyList<string> Networks, int TrackingArea, int CellIdentity, int Band, TddConfig? Tdd)
{
    /// <summary>Reads its unaligned PER. Anything may come off the air.</summary>
    /// <returns>Null if the block is another message, or no valid one.</returns>
    public static Sib1? Read(ReadOnlySpan<byte> block)
    {
        BitReader reader = new(block, 0);
        (int message, bool hasPower, bool hasTdd, _, bool hasGroup) = (reader.Read(2), reader.ReadFlag(), reader.ReadFlag(), reader.ReadFlag(), reader.ReadFlag());
        List<string> networks = [];
        string country = "";
        for (int left = reader.Read(3); left >= 0; left--, reader.Skip(1))
        {
            country = reader.ReadFlag() ? $"{reader.Read(12):x3}" : country;
            networks.Add($"{country}-{(reader.ReadFlag() ? $"{reader.Read(12):x3}" : $"{reader.Read(8):x2}")}");
        }

        (int area, int identity) = (reader.Read(16), reader.Read(28));
        reader.Skip(3 + (hasGroup ? 27 : 0));
        reader.Skip((reader.ReadFlag() ? 9 : 6) + (hasPower ? 6 : 0));
        int band = 1 + reader.Read(6);
        for (int left = reader.Read(5); left >= 0; left--)
        {
            reader.Skip(3);
            for (int types = reader.Read(5); types > 0; types--)
                reader.Skip(reader.ReadFlag() ? 7 : 4);
        }

        TddConfig? tdd = hasTdd ? new(reader.Read(3), reader.Read(4)) : null;
        reader.Skip(3 + 5);
        bool valid = message == 1 && !reader.Overrun && networks.Count <= 6 && tdd is null or { Assignment: <= 6, SpecialSubframe: <= 8 }
            && networks.All(network => network.Length > 5 && !network.Any(char.IsLetter));
        return valid ? new(networks, area, identity, band, tdd) : null;
    }
}

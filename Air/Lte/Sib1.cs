using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte;

/// <summary>What is used of SystemInformationBlockType1, TS 36.331.</summary>
internal sealed record Sib1(IReadOnlyList<string> Networks, int TrackingArea, int CellIdentity, int Band, TddConfig? Tdd)
{
    /// <summary>SIB2 comes once in this many frames, within the first two.</summary>
    public const int Sib2Frames = 8;

    /// <summary>Only written.</summary>
    public bool Barred { get; init; }

    /// <summary>Whether it agrees with what a cell's synchronisation signals say.</summary>
    public bool Suits(LteCell cell) => Tdd is TddConfig tdd ? cell.IsTdd && tdd.DownlinkPart(cell.ExtendedPrefix) > 0 : !cell.IsTdd;

    /// <summary>Writes it for its first network.</summary>
    /// <returns>How many bits it takes.</returns>
    public int Write(Span<byte> block)
    {
        BitWriter writer = new(block, 0);
        writer.Write(0b01_0, 3); // this message, without a power limit
        writer.Write(Tdd is not null);
        writer.Write(1, 1 + 1 + 3 + 1); // no extension or closed group; one network, with its country
        foreach (char digit in Networks[0])
            writer.Write(digit == '-' ? Networks[0].Length - 6 : digit - '0', digit == '-' ? 1 : 4);
        writer.Write(true); // not reserved for the operator
        writer.Write(TrackingArea, 16);
        writer.Write(CellIdentity, 28);
        writer.Write(!Barred);
        writer.Zeros(1 + 1 + 1 + 6); // reselection allowed, no closed group, usable from the lowest level
        writer.Write(Band - 1, 6);
        writer.Zeros(5 + 3 + 5); // one more message, every 8 frames, with SIB2 alone
        if (Tdd is (int assignment, int special))
            writer.Write((assignment << 4) | special, 7);
        writer.Write(5 << 5, 3 + 5); // a window of 20 ms; value tag 0
        return writer.Position;
    }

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

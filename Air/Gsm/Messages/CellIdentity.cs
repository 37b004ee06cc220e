using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Messages;

/// <summary>A network's code as it is sent: six decimal digits in swapped nibbles, the unused one all ones.</summary>
internal readonly record struct Plmn(int Coded)
{
    // The nibble of each digit of the MCC and then the MNC, counted from the lowest.
    private static readonly int[] Nibbles = [4, 5, 2, 0, 1, 3];

    public static Plmn Test { get; } = Parse("001-01")!.Value;

    /// <summary>Reads a code such as 001-01 or 310-260.</summary>
    public static Plmn? Parse(string text)
    {
        if (text.Length is not (6 or 7) || text[3] != '-' || !text.Remove(3, 1).All(char.IsAsciiDigit))
            return null;
        string digits = text.Remove(3, 1);
        return new(Nibbles.Select((nibble, i) => (i < digits.Length ? digits[i] - '0' : 15) << (4 * nibble)).Sum());
    }

    public override string ToString()
    {
        int coded = Coded;
        string digits = string.Concat(Nibbles.Select(nibble => "0123456789abcdef"[(coded >> (4 * nibble)) & 15]));
        return $"{digits[..3]}-{digits[3..5]}{digits[5..].TrimEnd('f')}";
    }
}

/// <summary>The location area identification of System Information 3 and 4.</summary>
internal readonly record struct LocationArea(Plmn Network, int Code)
{
    public static LocationArea Read(ref BitReader reader) => new(new(reader.Read(24)), reader.Read(16));

    public void Write(ref BitWriter writer)
    {
        writer.Write(Network.Coded, 24);
        writer.Write(Code, 16);
    }
}

using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Extended;

/// <summary>EC-PACCH, TS 45.003 clause 5.2b: a whole block coded into one burst, which is then repeated.</summary>
internal sealed class ExtendedFormat
{
    /// <summary>The bits of a USF's code word.</summary>
    public const int UsfCodeBits = 12;

    private ExtendedFormat(int informationBits, bool hasFlags)
    {
        InformationBits = informationBits;
        int coded = Code.Outputs * InputBits, removed = coded - (hasFlags ? Burst.NormalDataBits - 2 : Burst.NormalDataBits);
        int[] sent = [.. Enumerable.Range(0, coded).Except(Enumerable.Range(0, removed).Select(n => coded * n / removed))];
        Sent = [.. sent.Select((bit, j) => (bit, hasFlags && j >= BlockFormat.FlagPlace(0) ? j + 2 : j))];
    }

    /// <summary>G4, G7 and G5, tail-biting.</summary>
    public static ConvolutionalCode Code { get; } = new([0, 2, 3, 5, 6], [0, 1, 2, 3, 6], [0, 1, 4, 6]);

    public static Crc Check { get; } = new(18, 17, 14, 13, 11, 10, 8, 7, 6, 3, 2, 0);

    /// <summary>EC-PACCH/D. It keeps the stealing flags, and a USF overwrites three of each burst's bits.</summary>
    public static ExtendedFormat Downlink { get; } = new(80, hasFlags: true);

    /// <summary>EC-PACCH/U, as the standard has it for up to 16 repetitions.</summary>
    public static ExtendedFormat Uplink { get; } = new(64, hasFlags: false);

    public int InformationBits { get; }

    /// <summary>The information bits, most significant first.</summary>
    public int Octets => InformationBits / 8;

    public int InputBits => InformationBits + Check.Length;

    /// <summary>The coded bits that are left after puncturing, and their places among a burst's data bits.</summary>
    public (int Bit, int Place)[] Sent { get; }
}

using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm;

/// <summary>How one coding scheme turns a block into four bursts: TS 45.003 clauses 4.1 and 5.1.1 to 5.1.4.</summary>
internal sealed class BlockFormat
{
    public const int Bursts = 4;

    /// <summary>The data bits of four normal bursts in a row, stealing flags included.</summary>
    public const int MappedBits = Bursts * Burst.NormalDataBits;

    public const int LargestOctets = 54;
    public const int UsfBits = 3;

    private static readonly byte[][] UsfCode12 = Words("000000000000 110100001011 001101110110 111001111101 000011011101 110111010110 001110101011 111010100000");
    private static readonly byte[][] UsfCode6 = Words("000000 100101 010110 110011 001011 101110 011101 111000");
    private static readonly byte[][] UsfPlain = Words("000 100 010 110 001 101 011 111");

    private static readonly BlockFormat[] All =
    [
        new(184, new Crc(40, 26, 23, 17, 3, 0), UsfPlain, "11111111", _ => false),
        new(271, Crc.Ccitt, UsfCode6, "11001000", k => k % 4 == 3 && k >= 15 && k / 4 % 12 != 9),
        new(315, Crc.Ccitt, UsfCode6, "00100001", k => k % 6 is 3 or 5 && k >= 15 && k < 672),
        new(431, Crc.Ccitt, UsfCode12, "00010110", null),
    ];

    private readonly byte[][] _usfPrecode;

    private BlockFormat(int informationBits, Crc check, byte[][] usfPrecode, string flags, Func<int, bool>? punctured)
    {
        (InformationBits, Check, _usfPrecode, StealingFlags) = (informationBits, check, usfPrecode, Bits.Parse(flags));
        IsConvolved = punctured is not null;
        InputBits = PrecodedUsfBits + informationBits - UsfBits + check.Length + (IsConvolved ? GsmCodes.HalfRate.Memory : 0);
        Places = new short[IsConvolved ? 2 * InputBits : InputBits];
        for (int k = 0, sent = 0; k < Places.Length; k++)
            Places[k] = (short)(punctured?.Invoke(k) == true ? MappedBits : Place(sent++));
    }

    public int InformationBits { get; }

    /// <summary>The octets that hold the information bits. Above CS-1 the last one has only spare bits.</summary>
    public int Octets => (InformationBits + 7) / 8;

    /// <summary>The whole octets, which is what RLC/MAC can use.</summary>
    public int UsableOctets => InformationBits / 8;

    public Crc Check { get; }

    public bool IsConvolved { get; }

    public int PrecodedUsfBits => _usfPrecode[0].Length;

    /// <summary>The precoded USF, the other information bits, the check and the tail.</summary>
    public int InputBits { get; }

    /// <summary>Where each coded bit goes among the <see cref="MappedBits"/>; one past their end if it is punctured.</summary>
    public short[] Places { get; }

    /// <summary>hl and hu of each burst in turn.</summary>
    public byte[] StealingFlags { get; }

    public static BlockFormat Of(CodingScheme scheme) => All[(int)scheme];

    /// <summary>The first twelve coded bits under CS-2 to CS-4. Under CS-1 the first six are the same.</summary>
    public static ReadOnlySpan<byte> UsfCodeWord(int usf) => UsfCode12[usf];

    /// <summary>The interleaver and the burst mapping: where the k-th sent bit goes.</summary>
    public static int Place(int k)
    {
        int j = (2 * (49 * k % 57)) + (k % 8 / 4);
        return (k % Bursts * Burst.NormalDataBits) + (j < 57 ? j : j + 2);
    }

    public static int FlagPlace(int flag) => (flag / 2 * Burst.NormalDataBits) + 57 + (flag % 2);

    public ReadOnlySpan<byte> PrecodedUsf(int usf) => _usfPrecode[usf];

    private static byte[][] Words(string words) => [.. words.Split(' ').Select(Bits.Parse)];
}

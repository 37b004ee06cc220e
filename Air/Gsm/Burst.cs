using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm;

/// <summary>
/// The layout of a burst: fixed bits, data, a training sequence, more data, and three tail zeros. The sequences are
/// those of TS 45.002, as osmo-trx and osmo-bts both send them.
/// </summary>
internal sealed class Burst
{
    public const int LongestBits = 148;

    /// <summary>A normal burst's two halves of data, with the two stealing flags between them.</summary>
    public const int NormalDataBits = 116;

    private const int TailBits = 3;

    private static readonly Burst[] Normals = [.. ((string[])[
        "00100101110000100010010111", "00101101110111100010110111", "01000011101110100100001110", "01000111101101000100011110",
        "00011010111001000001101011", "01001110101100000100111010", "10100111110110001010011111", "11101111000100101110111100",
    ]).Select(training => new Burst("000", 58, training, 58))];

    private readonly byte[] _template;

    private Burst(string head, int dataBefore, string training, int dataAfter)
    {
        _template = Bits.Parse(head + new string('0', dataBefore) + training + new string('0', dataAfter + TailBits));
        (HeadLength, TrainingStart, TrainingLength) = (head.Length, head.Length + dataBefore, training.Length);
    }

    public static Burst Sync { get; } = new("000", 39, "1011100101100010000001000000111100101101010001010111011000011011", 39);

    public static Burst Access { get; } = new("00111010", 0, "01001011011111111001100110101010001111000", 36);

    public static byte[] FrequencyCorrection { get; } = new byte[LongestBits];

    public static byte[] Dummy { get; } = Bits.Parse(
        "00011111011011101100000101001001110000010010001000000011111000111000101110001011100010101110100101000110011001110011110100111110"
        + "00100101111101010000");

    public int Length => _template.Length;

    public int HeadLength { get; }

    public int TrainingStart { get; }

    public int TrainingLength { get; }

    public int DataLength => Length - HeadLength - TrainingLength - TailBits;

    /// <summary>The burst with all of its data bits zero.</summary>
    public ReadOnlySpan<byte> Template => _template;

    private int DataBefore => TrainingStart - HeadLength;

    /// <param name="tsc">The training sequence code, 0 to 7.</param>
    public static Burst Normal(int tsc) => Normals[tsc];

    public bool IsKnown(int bit) => bit < HeadLength || bit >= Length - TailBits || (uint)(bit - TrainingStart) < TrainingLength;

    /// <returns>The part of <paramref name="bits"/> that the burst fills.</returns>
    public Span<byte> Build(ReadOnlySpan<byte> data, Span<byte> bits)
    {
        _template.CopyTo(bits);
        data[..DataBefore].CopyTo(bits[HeadLength..]);
        data[DataBefore..DataLength].CopyTo(bits[(TrainingStart + TrainingLength)..]);
        return bits[..Length];
    }

    /// <summary>Takes the data out of a burst's hard or soft bits.</summary>
    public void Extract<T>(ReadOnlySpan<T> bits, Span<T> data)
    {
        bits[HeadLength..TrainingStart].CopyTo(data);
        bits[(TrainingStart + TrainingLength)..(Length - TailBits)].CopyTo(data[DataBefore..]);
    }
}

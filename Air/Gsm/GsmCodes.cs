using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm;

/// <summary>The codes of TS 45.003 that several channels share.</summary>
internal static class GsmCodes
{
    /// <summary>G0 and G1.</summary>
    public static ConvolutionalCode HalfRate { get; } = new([0, 3, 4], [0, 1, 3, 4]);
}

/// <summary>A word that fits one burst: information, a check, a tail, the half-rate code and perhaps puncturing.</summary>
internal sealed class WordFormat
{
    private WordFormat(int informationBits, Crc check, params int[] punctured)
    {
        (InformationBits, Check) = (informationBits, check);
        Sent = [.. Enumerable.Range(0, 2 * InputBits).Except(punctured)];
    }

    /// <summary>Clause 4.7.</summary>
    public static WordFormat Sch { get; } = new(25, new(10, 8, 6, 5, 4, 2, 0));

    /// <summary>Clause 4.7a.</summary>
    public static WordFormat ExtendedSch { get; } = new(30, Sch.Check, 0, 10, 19, 29, 39, 48, 58, 68, 77, 87);

    /// <summary>Clause 4.6.1. The check is masked with the BSIC.</summary>
    public static WordFormat Access8 { get; } = new(8, new(6, 5, 3, 2, 1, 0));

    /// <summary>Clause 5.3.2. The check is masked with the BSIC.</summary>
    public static WordFormat Access11 { get; } = new(11, Access8.Check, 0, 2, 5, 37, 39, 41);

    public int InformationBits { get; }

    public Crc Check { get; }

    public int CheckedBits => InformationBits + Check.Length;

    public int InputBits => CheckedBits + GsmCodes.HalfRate.Memory;

    /// <summary>The coded bits that are left after puncturing.</summary>
    public int[] Sent { get; }
}

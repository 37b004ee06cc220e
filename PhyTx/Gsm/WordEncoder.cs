using SdrStack.Air.Coding;
using SdrStack.Air.Gsm;
using SdrStack.PhyTx.Coding;

namespace SdrStack.PhyTx.Gsm;

/// <summary>Codes the word of an SCH or access burst.</summary>
internal static class WordEncoder
{
    /// <param name="format">Which channel.</param>
    /// <param name="word">The information bits, with d(0) lowest.</param>
    /// <param name="mask">Added to the check.</param>
    /// <param name="data">Receives the burst's data bits.</param>
    public static void Encode(WordFormat format, int word, int mask, Span<byte> data)
    {
        Span<byte> input = stackalloc byte[format.InputBits], coded = stackalloc byte[2 * format.InputBits];
        Bits.WriteLowFirst(word, input[..format.InformationBits]);
        format.Check.Append(input[..format.CheckedBits], (ulong)mask);
        GsmCodes.HalfRate.Encode(input, coded);
        for (int k = 0; k < format.Sent.Length; k++)
            data[k] = coded[format.Sent[k]];
    }
}

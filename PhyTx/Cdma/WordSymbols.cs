using SdrStack.Air.Cdma;
using SdrStack.Air.Coding;
using SdrStack.PhyTx.Coding;
using SdrStack.Radio;

namespace SdrStack.PhyTx.Cdma;

/// <summary>The QPSK symbols of the short words: preamble, control word, sync message and ratio message.</summary>
internal static class WordSymbols
{
    /// <summary>Adds the check, codes the word, and repeats or cuts it to fill the symbols.</summary>
    public static void Encode(ulong word, int wordBits, float amplitude, Span<Iq> symbols)
    {
        Span<byte> bits = stackalloc byte[wordBits + CdmaCodes.Crc16.Length], coded = stackalloc byte[CdmaCodes.CodedBits(wordBits)];
        Bits.WriteHighFirst(word, bits[..wordBits]);
        CdmaCodes.Crc16.Append(bits);
        CdmaCodes.Word.Encode(bits, coded);
        Map(coded, amplitude, symbols);
    }

    /// <summary>Goes round the bits until the symbols are full.</summary>
    public static void Map(ReadOnlySpan<byte> bits, float amplitude, Span<Iq> symbols)
    {
        Span<float> values = Iq.Floats(symbols);
        amplitude *= MathF.Sqrt(0.5f);
        for (int n = 0, k = 0; n < values.Length; n++, k = k + 1 == bits.Length ? 0 : k + 1)
            values[n] = amplitude * (1 - (2 * bits[k]));
    }
}

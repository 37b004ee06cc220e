using SdrStack.Air.Coding;
using SdrStack.Air.Gsm;
using SdrStack.PhyTx.Coding;

namespace SdrStack.PhyTx.Gsm;

/// <summary>Codes a BCCH, CCCH, PACCH or PDTCH block into the data bits of four bursts.</summary>
internal static class BlockEncoder
{
    public static void Encode(CodingScheme scheme, ReadOnlySpan<byte> octets, Span<byte> mapped)
    {
        BlockFormat format = BlockFormat.Of(scheme);
        Span<byte> input = stackalloc byte[format.InputBits];

        // The check covers the plain USF, which the longer precoded one then replaces.
        Span<byte> word = input.Slice(format.PrecodedUsfBits - BlockFormat.UsfBits, format.InformationBits + format.Check.Length);
        Bits.Unpack(octets, word[..format.InformationBits]);
        format.Check.Append(word);
        format.PrecodedUsf(octets[0] & 7).CopyTo(input);

        Span<byte> coded = format.IsConvolved ? stackalloc byte[format.Places.Length] : input;
        if (format.IsConvolved)
            GsmCodes.HalfRate.Encode(input, coded);
        for (int k = 0; k < coded.Length; k++)
        {
            if (format.Places[k] < BlockFormat.MappedBits)
                mapped[format.Places[k]] = coded[k];
        }

        WriteFlags(scheme, mapped);
    }

    public static void WriteFlags(CodingScheme scheme, Span<byte> mapped)
    {
        byte[] flags = BlockFormat.Of(scheme).StealingFlags;
        for (int flag = 0; flag < flags.Length; flag++)
            mapped[BlockFormat.FlagPlace(flag)] = flags[flag];
    }
}

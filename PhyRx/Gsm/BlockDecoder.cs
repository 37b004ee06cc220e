using SdrStack.Air.Coding;
using SdrStack.Air.Gsm;
using SdrStack.PhyRx.Coding;

namespace SdrStack.PhyRx.Gsm;

/// <summary>The outcome for one packet block. The USF can be known even when the rest is lost.</summary>
internal readonly record struct PacketDecodeResult(bool Passed, CodingScheme Scheme, int? Usf);

/// <summary>Decodes the soft data bits of four bursts.</summary>
internal sealed class BlockDecoder
{
    // Without a passed check, the likeliest USF must beat the next by 14 nats: a false grant jams another handset.
    private const int SureUsf = 2 * 14 * SoftBits.PerNat;
    private const int LongestInput = 456;

    private readonly ViterbiDecoder _viterbi = new(GsmCodes.HalfRate, LongestInput);
    private readonly short[] _mapped = new short[BlockFormat.MappedBits + 1], _coded = new short[2 * LongestInput];
    private readonly byte[] _bits = new byte[LongestInput];

    /// <summary>Decodes under a known scheme.</summary>
    /// <returns>Whether the check passed; only then are the octets written.</returns>
    public bool Decode(CodingScheme scheme, ReadOnlySpan<short> mapped, Span<byte> octets)
    {
        BlockFormat format = BlockFormat.Of(scheme);
        short[] places = format.Places, source = _mapped;
        Span<short> coded = _coded.AsSpan(0, places.Length);
        Span<byte> bits = _bits.AsSpan(0, format.InputBits);
        mapped[..BlockFormat.MappedBits].CopyTo(source);
        for (int k = 0; k < places.Length; k++)
            coded[k] = source[places[k]];

        if (format.IsConvolved)
        {
            _viterbi.Decode(coded, bits);
        }
        else
        {
            for (int k = 0; k < bits.Length; k++)
                bits[k] = (byte)((ushort)coded[k] >> 15);
        }

        Span<byte> word = bits.Slice(format.PrecodedUsfBits - BlockFormat.UsfBits, format.InformationBits + format.Check.Length);
        if (scheme != CodingScheme.Cs1)
            Bits.WriteLowFirst(LikeliestUsf(coded[..12]).Usf, word[..BlockFormat.UsfBits]);
        if (!format.Check.Holds(word))
            return false;
        Bits.Pack(word[..format.InformationBits], octets);
        return true;
    }

    /// <summary>Decodes under the scheme that the stealing flags name, or failing that their second choice if it is close.</summary>
    public PacketDecodeResult DecodePacket(ReadOnlySpan<short> mapped, Span<byte> octets)
    {
        Span<short> flags = stackalloc short[2 * BlockFormat.Bursts];
        Span<int> scores = stackalloc int[4];
        for (int flag = 0; flag < flags.Length; flag++)
            flags[flag] = mapped[BlockFormat.FlagPlace(flag)];
        for (int scheme = 0; scheme < scores.Length; scheme++)
            scores[scheme] = SoftBits.Match(flags, BlockFormat.Of((CodingScheme)scheme).StealingFlags);
        (int first, int second) = BestTwo(scores);
        bool flagsAreSure = scores[first] - scores[second] >= SureUsf / 2;

        if (Decode((CodingScheme)first, mapped, octets))
            return new(true, (CodingScheme)first, octets[0] & 7);
        if (!flagsAreSure && Decode((CodingScheme)second, mapped, octets))
            return new(true, (CodingScheme)second, octets[0] & 7);

        Span<short> code = stackalloc short[scores[first] - scores[(int)CodingScheme.Cs1] >= SureUsf ? 12 : 6];
        for (int k = 0; k < code.Length; k++)
            code[k] = mapped[BlockFormat.Place(k)];
        (int usf, int margin) = LikeliestUsf(code);
        return new(false, (CodingScheme)first, flagsAreSure && margin >= SureUsf ? usf : null);
    }

    /// <summary>
    /// Whether the bits that a passed block fixes, its flags and its USF code, were mostly received that way. A 16-bit
    /// check alone passes one block of speech or noise in 65,536, too many for a receiver that tries every timeslot.
    /// </summary>
    public static bool IsPlausible(PacketDecodeResult result, ReadOnlySpan<short> mapped)
    {
        if (result.Scheme == CodingScheme.Cs1)
            return true;
        ReadOnlySpan<byte> flags = BlockFormat.Of(result.Scheme).StealingFlags, code = BlockFormat.UsfCodeWord(result.Usf ?? 0);
        int against = 0, total = 0;
        for (int k = 0; k < flags.Length + code.Length; k++)
        {
            int vote = k < flags.Length
                ? mapped[BlockFormat.FlagPlace(k)] * (1 - (2 * flags[k]))
                : mapped[BlockFormat.Place(k - flags.Length)] * (1 - (2 * code[k - flags.Length]));
            against += Math.Max(0, -vote);
            total += Math.Abs(vote);
        }

        return against < (result.Scheme == CodingScheme.Cs4 ? 0.03 : 0.08) * total;
    }

    private static (int Usf, int Margin) LikeliestUsf(ReadOnlySpan<short> code)
    {
        Span<int> scores = stackalloc int[8];
        for (int usf = 0; usf < scores.Length; usf++)
            scores[usf] = SoftBits.Match(code, BlockFormat.UsfCodeWord(usf));
        (int first, int second) = BestTwo(scores);
        return (first, scores[first] - scores[second]);
    }

    private static (int First, int Second) BestTwo(ReadOnlySpan<int> scores)
    {
        (int first, int second) = scores[0] >= scores[1] ? (0, 1) : (1, 0);
        for (int i = 2; i < scores.Length; i++)
        {
            if (scores[i] > scores[first])
                (first, second) = (i, first);
            else if (scores[i] > scores[second])
                second = i;
        }

        return (first, second);
    }
}

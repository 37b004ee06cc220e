using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.PhyTx.Coding;

namespace SdrStack.PhyTx.Lte;

/// <summary>From a message to the bits that are sent, before scrambling. TS 36.212 clauses 5.1 and 5.3.</summary>
internal static class ChannelCoding
{
    /// <summary>Fills the sent bits from a circular buffer.</summary>
    public static void RateMatch(RateMatching matching, int version, ReadOnlySpan<byte> coded, Span<byte> sent)
    {
        int[] places = matching.Places;
        for (int n = 0, at = matching.Start(version); n < sent.Length; n++, at = at + 1 == places.Length ? 0 : at + 1)
            sent[n] = coded[places[at]];
    }

    /// <summary>A MIB or a DCI, one bit in each byte, whose check is masked with the ports or an RNTI.</summary>
    public static void EncodeControl(ReadOnlySpan<byte> message, ulong mask, Span<byte> sent)
    {
        Span<byte> word = stackalloc byte[message.Length + LteCodes.Crc16.Length], coded = stackalloc byte[3 * word.Length];
        message.CopyTo(word);
        LteCodes.Crc16.Append(word, mask);
        LteCodes.TailBiting.Encode(word, coded);
        RateMatch(RateMatching.Convolutional(word.Length), 0, coded, sent);
    }

    /// <param name="octets">A transport block of one of the standard's sizes, none of which needs filler bits.</param>
    /// <param name="version">The redundancy version.</param>
    /// <param name="unit">The bits in a symbol, times 2 under transmit diversity.</param>
    /// <param name="sent">Receives as many bits as it has room for.</param>
    public static void EncodeShared(ReadOnlySpan<byte> octets, int version, int unit, Span<byte> sent)
    {
        byte[] bits = new byte[(8 * octets.Length) + LteCodes.Crc24A.Length];
        Bits.UnpackHighFirst(octets, bits);
        LteCodes.Crc24A.Append(bits);
        var cut = Segmentation.Of(bits.Length);
        for (int block = 0, taken = 0, done = 0; block < cut.Blocks; block++)
        {
            byte[] input = new byte[cut.Size(block)], coded = new byte[(3 * input.Length) + TurboEncoder.TailBits];
            bits.AsSpan(taken, input.Length - cut.CheckBits).CopyTo(input);
            if (cut.CheckBits > 0)
                LteCodes.Crc24B.Append(input);
            TurboEncoder.Encode(input, TurboInterleaver.Of(input.Length), coded);
            int count = cut.SentBits(block, sent.Length, unit);
            RateMatch(RateMatching.Turbo(input.Length), version, coded, sent.Slice(done, count));
            (taken, done) = (taken + input.Length - cut.CheckBits, done + count);
        }
    }
}

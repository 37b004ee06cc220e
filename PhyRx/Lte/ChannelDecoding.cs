using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyTx.Coding;

namespace SdrStack.PhyRx.Lte;

/// <summary>The soft bits of a transport block's transmissions so far.</summary>
internal sealed class HarqBuffer
{
    // The largest transport block has 13 code blocks.
    private readonly short[] _soft = new short[13 * ChannelDecoding.LargestCoded];

    /// <summary>Makes way for a new transport block.</summary>
    public void Clear() => Array.Clear(_soft);

    public Span<short> Block(int index) => _soft.AsSpan(index * ChannelDecoding.LargestCoded, ChannelDecoding.LargestCoded);
}

/// <summary>From descrambled soft bits back to a message.</summary>
internal sealed class ChannelDecoding
{
    public const int LargestTransportBits = 75376, LargestCoded = (3 * LargestBlock) + TurboEncoder.TailBits;

    private const int LongestControl = 80, LargestBlock = 6144;

    private readonly TailBitingDecoder _viterbi = new(LteCodes.TailBiting, LongestControl);
    private readonly Dictionary<int, TurboDecoder> _turbos = [];
    private readonly short[] _coded = new short[LargestCoded];
    private readonly byte[] _block = new byte[LargestBlock], _bits = new byte[LargestTransportBits + LteCodes.Crc24A.Length];

    /// <summary>The most whole iterations of the turbo decoder.</summary>
    public int Iterations { get; init; } = 8;

    /// <summary>Takes the scrambling off soft bits. The sequence starts with their first.</summary>
    public static void Descramble(Span<short> soft, ReadOnlySpan<byte> sequence)
    {
        for (int n = 0; n < soft.Length; n++)
            soft[n] = (short)(soft[n] * (1 - (2 * sequence[n])));
    }

    /// <summary>Decodes a MIB or a DCI.</summary>
    /// <param name="soft">What was sent, with 0 for any part that is unknown.</param>
    /// <param name="message">Receives the bits, one in each byte.</param>
    /// <param name="thorough">See <see cref="TailBitingDecoder.Decode"/>.</param>
    /// <returns>The mask under which the check holds; null if there was nothing to decode.</returns>
    public int? DecodeControl(ReadOnlySpan<short> soft, Span<byte> message, bool thorough)
    {
        Span<byte> word = _block.AsSpan(0, message.Length + LteCodes.Crc16.Length);
        Span<short> coded = Collect(RateMatching.Convolutional(word.Length), 0, soft, default);

        // Silence would decode to zeros, whose check is zeros.
        if (coded.Length - coded.Count((short)0) < word.Length)
            return null;
        _viterbi.Decode(coded, word, thorough);
        word[..message.Length].CopyTo(message);
        return (int)(LteCodes.Crc16.OfBits(message) ^ Bits.ReadHighFirst(word[message.Length..]));
    }

    /// <summary>Decodes a transport block, whose size is that of <paramref name="octets"/>.</summary>
    /// <param name="soft">What was sent.</param>
    /// <param name="version">The redundancy version.</param>
    /// <param name="unit">The bits in a symbol, times 2 under transmit diversity.</param>
    /// <param name="octets">Receives the block, which is right only if this returns true.</param>
    /// <param name="earlier">Earlier transmissions, to which this one is added.</param>
    public bool DecodeShared(ReadOnlySpan<short> soft, int version, int unit, Span<byte> octets, HarqBuffer? earlier = null)
    {
        Span<byte> bits = _bits.AsSpan(0, (8 * octets.Length) + LteCodes.Crc24A.Length);
        var cut = Segmentation.Of(bits.Length);
        bool passed = true;
        for (int block = 0, filled = 0, done = 0; block < cut.Blocks && (passed || earlier is not null); block++)
        {
            Span<byte> decoded = _block.AsSpan(0, cut.Size(block));
            int count = cut.SentBits(block, soft.Length, unit);
            if (!_turbos.TryGetValue(decoded.Length, out TurboDecoder? turbo))
                _turbos[decoded.Length] = turbo = new(TurboInterleaver.Of(decoded.Length));
            ReadOnlySpan<short> coded = Collect(RateMatching.Turbo(decoded.Length), version, soft.Slice(done, count), earlier is null ? default : earlier.Block(block));
            passed = passed && turbo.Decode(coded, cut.Blocks > 1 ? LteCodes.Crc24B : LteCodes.Crc24A, Iterations, decoded);
            decoded[..^cut.CheckBits].CopyTo(bits[filled..]);
            (filled, done) = (filled + decoded.Length - cut.CheckBits, done + count);
        }

        Bits.PackHighFirst(bits[..(8 * octets.Length)], octets);
        return passed && (cut.Blocks == 1 || LteCodes.Crc24A.Holds(bits));
    }

    // Undoes the rate matching, adding up whatever was sent more than once.
    private Span<short> Collect(RateMatching matching, int version, ReadOnlySpan<short> soft, Span<short> earlier)
    {
        int[] places = matching.Places;
        Span<short> coded = (earlier.IsEmpty ? _coded : earlier)[..places.Length];
        if (earlier.IsEmpty)
            coded.Clear();
        for (int n = 0, at = matching.Start(version); n < soft.Length; n++, at = at + 1 == places.Length ? 0 : at + 1)
            coded[places[at]] = (short)Math.Clamp(coded[places[at]] + soft[n], -SoftBits.Limit, SoftBits.Limit);
        return coded;
    }
}

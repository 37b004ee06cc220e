using SdrStack.Air.Coding;
using SdrStack.PhyTx.Coding;

namespace SdrStack.PhyRx.Coding;

/// <summary>From descrambled soft bits back to what a <see cref="ControlEncoder"/> was given.</summary>
internal sealed class ControlDecoder
{
    private const int Longest = RateMatching.LongestConvolutional;

    private readonly TailBitingDecoder _viterbi = new(TransportCodes.TailBiting, Longest);
    private readonly short[] _coded = new short[3 * Longest];
    private readonly byte[] _word = new byte[Longest], _again = new byte[3 * Longest];
    private int _length;

    /// <param name="soft">What was sent, with 0 for any part that is unknown.</param>
    /// <param name="message">Receives the bits, one in each byte.</param>
    /// <param name="thorough">See <see cref="TailBitingDecoder.Decode"/>.</param>
    /// <returns>The mask under which the check holds; null if there was nothing to decode.</returns>
    public int? Decode(ReadOnlySpan<short> soft, Span<byte> message, bool thorough)
    {
        Span<byte> word = _word.AsSpan(0, _length = message.Length + TransportCodes.Crc16.Length);
        Span<short> coded = _coded.AsSpan(0, 3 * word.Length);
        SoftBits.Collect(RateMatching.Convolutional(word.Length), soft, 0, coded, fresh: true);

        // Silence would decode to zeros, whose check is zeros.
        if (coded.Length - coded.Count((short)0) < word.Length)
            return null;
        _viterbi.Decode(coded, word, thorough);
        word[..message.Length].CopyTo(message);
        return (int)(TransportCodes.Crc16.OfBits(message) ^ Bits.ReadHighFirst(word[message.Length..]));
    }

    /// <summary>How much likelier the last message makes its soft bits than random bits would, in nats. A check that holds by chance gives little or less than none.</summary>
    public float Evidence(ReadOnlySpan<short> soft)
    {
        Span<byte> again = _again.AsSpan(0, 3 * _length), sent = stackalloc byte[soft.Length];
        TransportCodes.TailBiting.Encode(_word.AsSpan(0, _length), again);
        RateMatching.Convolutional(_length).Select(again, 0, sent);
        return SoftBits.Evidence(soft, sent);
    }
}

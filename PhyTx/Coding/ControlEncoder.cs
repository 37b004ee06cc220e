using SdrStack.Air.Coding;

namespace SdrStack.PhyTx.Coding;

/// <summary>A short message's way to the sent bits: a masked 16-bit check, the tail-biting code and rate matching.</summary>
internal static class ControlEncoder
{
    /// <param name="message">One bit in each byte.</param>
    /// <param name="mask">Added to the check, such as an address.</param>
    /// <param name="sent">Receives as many bits as it has room for.</param>
    public static void Encode(ReadOnlySpan<byte> message, ulong mask, Span<byte> sent)
    {
        Span<byte> word = stackalloc byte[message.Length + TransportCodes.Crc16.Length], coded = stackalloc byte[3 * word.Length];
        message.CopyTo(word);
        TransportCodes.Crc16.Append(word, mask);
        TransportCodes.TailBiting.Encode(word, coded);
        RateMatching.Convolutional(word.Length).Select(coded, 0, sent);
    }
}

using SdrStack.Air.Coding;

namespace SdrStack.Air.Cdma;

/// <summary>The checks and the scrambler of cdma2000 that the profile uses, and the code of its short words.</summary>
internal static class CdmaCodes
{
    /// <summary>On each short word, and on a packet's payload.</summary>
    public static Crc Crc16 { get; } = Crc.Preset(16, 15, 14, 11, 6, 5, 2, 1, 0);

    /// <summary>Ends a packet. The turbo decoder tries it so often that it would pass a wrong packet about every hour, so the payload has a check of its own.</summary>
    public static Crc Crc24 { get; } = Crc.Preset(24, 23, 6, 5, 1, 0);

    /// <summary>The block code of the short words: tail-biting, of constraint length 7 and rate 1/3. cdma2000's own needs a tail as long as half a word.</summary>
    public static ConvolutionalCode Word => TransportCodes.TailBiting;

    /// <summary>Bits of the sequence x^17 + x^14 + 1, as many as the largest packet has.</summary>
    public static byte[] Scrambler { get; } = Scramble();

    /// <summary>How many bits a word of so many becomes.</summary>
    public static int CodedBits(int wordBits) => Word.Outputs * (wordBits + Crc16.Length);

    private static byte[] Scramble()
    {
        // Any dense start will do; a sparse one gives long runs at first.
        const int Start = 0x1A6C9;
        byte[] bits = new byte[PacketSize.LargestBits];
        for (int n = 0; n < bits.Length; n++)
            bits[n] = (byte)(n < 17 ? (Start >> n) & 1 : bits[n - 17] ^ bits[n - 3]);
        return bits;
    }
}

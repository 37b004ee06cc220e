namespace SdrStack.Air.Coding;

/// <summary>The checks and the convolutional code of TS 36.212 clause 5.1.</summary>
internal static class TransportCodes
{
    public static Crc Crc24A { get; } = Crc.Plain(24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0);

    public static Crc Crc24B { get; } = Crc.Plain(24, 23, 6, 5, 1, 0);

    public static Crc Crc16 { get; } = Crc.Plain(16, 12, 5, 0);

    /// <summary>133, 171 and 165 in octal, tail-biting.</summary>
    public static ConvolutionalCode TailBiting { get; } = new([0, 2, 3, 5, 6], [0, 1, 2, 3, 6], [0, 1, 2, 4, 6]);
}

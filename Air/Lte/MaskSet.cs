namespace SdrStack.Air.Lte;

/// <summary>What is added to the PBCH's 16 check bits to tell one, two and four ports apart, first bit highest.</summary>
internal readonly record struct MaskSet(ushort One, ushort Two, ushort Four)
{
    public const int Bits = 16;

    /// <summary>TS 36.212 table 5.3.1.1-1.</summary>
    public static MaskSet Standard => new(0, 0xFFFF, 0x5555);

    /// <summary>First to second, first to third, second to third.</summary>
    public ushort[] Differences => [(ushort)(One ^ Two), (ushort)(One ^ Four), (ushort)(Two ^ Four)];

    public ushort For(int ports) => ports switch { 1 => One, 2 => Two, _ => Four };
}

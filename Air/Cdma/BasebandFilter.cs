namespace SdrStack.Air.Cdma;

/// <summary>The 48-tap chip pulse of C.S0002-E table 3.1.3.1.20.1-1, at four samples a chip. It is not free of interference between chips.</summary>
internal static class BasebandFilter
{
    /// <summary>The width in hertz between the edges of its stop band.</summary>
    public const double Bandwidth = 1.48e6;

    private static readonly double[] Half =
    [
        -0.025288315, -0.034167931, -0.035752323, -0.016733702, 0.021602514, 0.064938487,
        0.091002137, 0.081894974, 0.037071157, -0.021998074, -0.060716277, -0.051178658,
        0.007874526, 0.084368728, 0.126869306, 0.094528345, -0.012839661, -0.143477028,
        -0.211829088, -0.140513128, 0.094601918, 0.441387140, 0.785875640, 1.0,
    ];

    public static IReadOnlyList<double> Taps { get; } = [.. Half, .. Half.Reverse()];
}

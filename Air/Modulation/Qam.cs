namespace SdrStack.Air.Modulation;

/// <summary>Gray-coded QPSK, 16-QAM and 64-QAM, TS 36.211 clause 7.1. I takes the even bits and Q the odd. The first is the sign, and each later one folds the rest.</summary>
internal static class Qam
{
    /// <summary>The smallest size of I or Q, at a mean power of 1.</summary>
    public static float Unit(int bitsPerSymbol) => bitsPerSymbol switch { 2 => 0.70710678f, 4 => 0.31622777f, _ => 0.15430335f };
}

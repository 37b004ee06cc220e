namespace SdrStack.Air.Lte;

/// <summary>What mapper and demapper agree on, TS 36.211 clauses 7.1 and 6.3.4.3.</summary>
internal static class Constellation
{
    /// <summary>The smallest size of I or Q, at a mean power of 1.</summary>
    public static float Unit(int bitsPerSymbol) => bitsPerSymbol switch { 2 => 0.70710678f, 4 => 0.31622777f, _ => 0.15430335f };

    /// <summary>The two ports that send a pair of symbols under transmit diversity. Four take turns: 0 and 2, then 1 and 3.</summary>
    public static (int First, int Second) PortPair(int ports, int pair) => ports == 2 ? (0, 1) : (pair % 2, (pair % 2) + 2);
}

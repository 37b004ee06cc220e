using System.Numerics;

namespace SdrStack.Air.Cdma;

/// <summary>The ratios of traffic power, on all its codes together, to pilot power; and the message that carries an index.</summary>
internal static class RatioTable
{
    public const int Count = 16, LowestDb = -6, HighestDb = LowestDb + Count - 1;

    /// <summary>The highest that leaves room for a boosted control channel.</summary>
    public const int HighestBoostedDb = 7;

    public const int MessageSymbols = 16, MessageBits = 2 * MessageSymbols;

    /// <summary>For each index, its word of a (32, 4) block code of distance 16: the (15, 4) simplex code, repeated, under the scrambler.</summary>
    public static byte[][] Messages { get; } = [.. Enumerable.Range(0, Count).Select(index =>
        Enumerable.Range(0, MessageBits).Select(k => (byte)((BitOperations.PopCount((uint)(index & ((k % 15) + 1))) & 1) ^ CdmaCodes.Scrambler[k])).ToArray())];

    public static float Ratio(int db) => MathF.Pow(10, db / 10f);
}

using System.Numerics;

namespace SdrStack.Air.Cdma;

/// <summary>cdma2000's interleavers.</summary>
internal static class CdmaInterleaver
{
    private const int FirstColumn = 4;

    // The look-up table's columns for n = 4 to 7, which serve 257 to 4096 bits.
    private static readonly int[][] Multipliers =
    [
        [5, 15, 5, 15, 1, 9, 9, 15, 13, 15, 7, 11, 15, 3, 15, 5, 13, 15, 9, 3, 1, 3, 15, 1, 13, 1, 9, 15, 11, 3, 15, 5],
        [27, 3, 1, 15, 13, 17, 23, 13, 9, 3, 15, 3, 13, 1, 13, 29, 21, 19, 1, 3, 29, 17, 25, 29, 9, 13, 23, 13, 13, 1, 13, 13],
        [3, 27, 15, 13, 29, 5, 1, 31, 3, 9, 15, 31, 17, 5, 39, 1, 19, 27, 15, 13, 45, 5, 33, 15, 13, 9, 15, 31, 17, 5, 15, 33],
        [15, 127, 89, 1, 31, 15, 61, 47, 127, 17, 119, 15, 57, 123, 95, 5, 85, 17, 55, 57, 15, 41, 93, 87, 63, 15, 13, 15, 81, 57, 31, 69],
    ];

    /// <summary>The addresses at which the second turbo encoder reads its input.</summary>
    public static int[] Turbo(int size)
    {
        int n = BitOperations.Log2((uint)size - 1) + 1 - 5;
        return [.. Enumerable.Range(0, 32 << n)
            .Select(count => (Reverse(count & 31, 5) << n) + ((((count >> 5) + 1) * Multipliers[n - FirstColumn][count & 31]) & ((1 << n) - 1)))
            .Where(address => address < size)];
    }

    /// <summary>The subblock interleaver, 2^m·(i mod J) + reverse(i / J), with our own choice of m = 7. Any start of it is spread evenly.</summary>
    public static int[] Subblock(int size)
    {
        const int M = 7;
        int j = ((size - 1) >> M) + 1;
        return [.. Enumerable.Range(0, j << M).Select(i => ((i % j) << M) + Reverse(i / j, M)).Where(address => address < size)];
    }

    private static int Reverse(int value, int bits) => Enumerable.Range(0, bits).Sum(k => ((value >> k) & 1) << (bits - 1 - k));
}

using System.Numerics;

namespace SdrStack.Air.Hopping;

/// <summary>
/// The permutation that takes hop ports to subcarriers, tiles or carriers: a shuffle drawn from a 20-bit PN register,
/// after ES 2 368 417. The register and the seeds are our own choices.
/// </summary>
internal static class HopPermutation
{
    public const int SeedBits = 20;
    public const int MaxSeed = (1 << SeedBits) - 1;
    public const int MaxSize = 1 << 16;

    private const int HalfBits = SeedBits / 2;
    private const int HalfMask = (1 << HalfBits) - 1;

    // The register is linear, so its next 64 outputs are the sum of those of its two halves.
    private static readonly ulong[] LowHalf = Outputs(0);
    private static readonly ulong[] HighHalf = Outputs(HalfBits);

    /// <summary>Writes the permutation of as many places as the span is long. Hop port h then uses <c>places[h]</c>.</summary>
    /// <param name="seed">The register's first state, from 1 to <see cref="MaxSeed"/>.</param>
    /// <param name="places">From 1 to <see cref="MaxSize"/> entries.</param>
    public static void Fill(int seed, Span<int> places)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(seed);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(seed, MaxSeed);
        ArgumentOutOfRangeException.ThrowIfZero(places.Length);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(places.Length, MaxSize);
        for (int h = 0; h < places.Length; h++)
            places[h] = h;

        ulong[] low = LowHalf, high = HighHalf;
        int n = BitsFor(places.Length - 1);
        int state = seed;
        for (int i = places.Length - 1; i > 0; i--)
        {
            // All three draws are at hand, and masks choose among them: a branch here would be unpredictable.
            ulong draws = low[state & HalfMask] ^ high[state >> HalfBits];
            int mask = (1 << BitsFor(i)) - 1;
            int firstMissed = (i - ((int)draws & mask)) >> 31;
            int secondMissed = (i - ((int)(draws >> n) & mask)) >> 31;
            int skipped = (n + (n & secondMissed)) & firstMissed;
            int x = (int)(draws >> skipped) & mask;
            x -= i & ((i - x) >> 31);
            (places[i], places[x]) = (places[x], places[i]);

            ulong afterFirst = (uint)(state >> n) | (draws << (SeedBits - n));
            state = (int)(afterFirst >> skipped) & MaxSeed;
        }
    }

    /// <summary>The seed of one hop, from 1 to <see cref="MaxSeed"/>. Every bit of every argument moves all of it.</summary>
    /// <param name="sector">Whose pattern it is.</param>
    /// <param name="superframe">The superframe's count.</param>
    /// <param name="frame">The frame within the superframe or, when every symbol hops, the symbol.</param>
    /// <param name="carrier">Which carrier of a multi-carrier sector.</param>
    public static int Seed(int sector, long superframe, int frame, int carrier)
    {
        ulong hash = Absorb(Absorb(Absorb(Absorb(0, sector), superframe), frame), carrier);
        return 1 + (int)(hash % MaxSeed);
    }

    private static ulong Absorb(ulong hash, long value)
    {
        const ulong Golden = 0x9E3779B97F4A7C15;
        hash = (hash + (ulong)value + 1) * Golden;
        hash = (hash ^ (hash >> 32)) * Golden;
        return hash ^ (hash >> 29);
    }

    private static int BitsFor(int value) => 32 - BitOperations.LeadingZeroCount((uint)value);

    /// <summary>The next 64 outputs, first in bit 0, of each state that has only the ten bits from <paramref name="shift"/> up.</summary>
    private static ulong[] Outputs(int shift)
    {
        var table = new ulong[1 << HalfBits];
        for (int half = 0; half < table.Length; half++)
        {
            int state = half << shift;
            for (int clock = 0; clock < 64; clock++)
            {
                int bit = (state ^ (state >> 10) ^ (state >> 12) ^ (state >> 17)) & 1;
                state = (state >> 1) | (bit << (SeedBits - 1));
                table[half] |= (ulong)bit << clock;
            }
        }

        return table;
    }
}

using SdrStack.Air.Hopping;

namespace SdrStack.Tests.Hopping;

public class PermutationTests
{
    [Theory]
    [InlineData(0x00001, new[] { 0, 2, 4, 6, 3, 5, 7, 1 })]
    [InlineData(0xABCDE, new[] { 5, 0, 2, 6, 1, 3, 4, 7 })]
    [InlineData(0x12345, new[] { 8, 9, 12, 5, 11, 3, 6, 0, 4, 10, 1, 2, 7 })]
    public void KnownAnswersMatch(int seed, int[] expected) => Assert.Equal(expected, Permutation(seed, expected.Length));

    [Fact]
    public void EverySizeAroundAPowerOfTwoMatchesTheRegisterClockedBitByBit()
    {
        foreach (int size in Enumerable.Range(0, 17).SelectMany(n => new[] { (1 << n) - 1, 1 << n, (1 << n) + 1 }).Where(size => size is >= 1 and <= 65536))
        {
            foreach (int seed in new[] { 1, 0x80000, 0x5A5A5, 0xFFFFF })
                Assert.True(BitByBit(seed, size).SequenceEqual(Permutation(seed, size)), $"seed {seed}, size {size}");
        }
    }

    internal static int[] Permutation(int seed, int size)
    {
        var places = new int[size];
        HopPermutation.Fill(seed, places);
        return places;
    }

    private static int[] BitByBit(int state, int size)
    {
        int[] places = [.. Enumerable.Range(0, size)];
        int n = 0;
        while (size > 1 << n)
            n++;
        for (int i = size - 1; i >= 1; i--)
        {
            int p = 0, x = i + 1;
            while (i >= 1 << p)
                p++;
            for (int draw = 0; draw < 3 && x > i; draw++)
            {
                int number = 0;
                for (int clock = 0; clock < n; clock++)
                {
                    int bit = (state ^ (state >> 10) ^ (state >> 12) ^ (state >> 17)) & 1;
                    state = (state >> 1) | (bit << 19);
                    number |= bit << clock;
                }

                x = number % (1 << p);
            }

            if (x > i)
                x -= i;
            (places[i], places[x]) = (places[x], places[i]);
        }

        return places;
    }
}

using CsCheck;
using SdrStack.Air.Gsm;
using SdrStack.Air.Hopping;

namespace SdrStack.Tests.Hopping;

public class PermutationTests
{
    private const string Repeatable = "0000000000001";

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

    [Fact]
    public void EverySeedAndSizeGivesATruePermutation() =>
        Gen.Select(Gen.Int[1, HopPermutation.MaxSeed], Gen.OneOf(Gen.Int[1, 600], Gen.Int[1, HopPermutation.MaxSize]))
            .Sample((seed, size) => Permutation(seed, size).Order().SequenceEqual(Enumerable.Range(0, size)), seed: Repeatable, iter: 300, threads: 1);

    [Fact]
    public void TwoHopPortsOfOneSectorNeverCollide() =>
        Gen.Select(Gen.Int[2, HopPattern.MostCarriers], Gen.Int[0, 63], Gen.Int[0, TdmaFrame.Hyperframe - 1], Gen.Bool).Sample((size, hsn, frame, permuted) =>
        {
            ChannelSet carriers = new(20, (UInt128.One << size) - 1);
            return Enumerable.Range(0, size).Select(port => new HopPattern(carriers, hsn, port, permuted).Arfcn(new(frame))).Order().SequenceEqual(Enumerable.Range(20, size));
        }, seed: Repeatable, iter: 2000, threads: 1);

    [Fact]
    public void SeedsAreTwentyBitsAndEveryInputBitFlipsHalfOfThem()
    {
        const int Trials = 2000;
        Func<int, int, int>[] seeds =
        [
            (n, flip) => HopPermutation.Seed(n ^ flip, 5, 3, 0), (n, flip) => HopPermutation.Seed(7, n ^ flip, 3, 0),
            (n, flip) => HopPermutation.Seed(7, 5, n ^ flip, 0), (n, flip) => HopPermutation.Seed(7, 5, 3, n ^ flip),
        ];
        foreach ((Func<int, int, int> seed, int input) in seeds.SelectMany(_ => Enumerable.Range(0, 12), (seed, input) => (seed, input)))
        {
            int[] changes = [.. Enumerable.Range(0, Trials).Select(n => seed(n * 4099, 0) ^ seed(n * 4099, 1 << input))];
            for (int output = 0; output < HopPermutation.SeedBits; output++)
                Assert.InRange(changes.Count(change => (change >> output & 1) != 0) / (double)Trials, 0.44, 0.56);
        }

        // So many draws meet every value that can come.
        int[] all = [.. Enumerable.Range(0, 20_000_000).Select(n => HopPermutation.Seed(n & 511, n >> 14, (n >> 9) & 31, 0)).Where(seed => seed is < 2 or >= HopPermutation.MaxSeed)];
        Assert.Equal([1, HopPermutation.MaxSeed], all.Distinct().Order());
    }

    [Theory]
    [InlineData(6)]
    [InlineData(32)]
    public void TwoSectorsCollideOnceInMHops(int size)
    {
        const int Hops = 20_000;
        int collisions = Enumerable.Range(0, Hops).Sum(hop =>
            Permutation(HopPermutation.Seed(1, hop / 25, hop % 25, 0), size).Zip(Permutation(HopPermutation.Seed(2, hop / 25, hop % 25, 0), size)).Count(pair => pair.First == pair.Second));
        Assert.InRange((double)collisions / Hops, 0.95, 1.05);
    }

    [Fact]
    public void FillingAllocatesNothing()
    {
        int[] places = Permutation(HopPermutation.Seed(0, 0, 0, 0), HopPermutation.MaxSize);
        long before = GC.GetAllocatedBytesForCurrentThread();
        HopPermutation.Fill(HopPermutation.Seed(1, 2, 3, 4), places);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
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

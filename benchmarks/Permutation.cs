using BenchmarkDotNet.Attributes;
using SdrStack.Air.Hopping;

namespace SdrStack.Benchmarks;

/// <summary>A whole permutation, from hashing its seed, against the runtime's fastest generator shuffling as many numbers in place.</summary>
public class Permutation
{
    private readonly Random _random = new();
    private int[] _places = [];
    private int _hop;

    [Params(8, 32, 480, 512, 65536)]
    public int Size { get; set; }

    [GlobalSetup]
    public void Allocate() => _places = [.. Enumerable.Range(0, Size)];

    [Benchmark(Baseline = true)]
    public void SdrStack() => HopPermutation.Fill(HopPermutation.Seed(1, 2, _hop++, 0), _places);

    [Benchmark]
    public void RandomShuffle() => _random.Shuffle(_places);
}

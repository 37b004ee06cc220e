using BenchmarkDotNet.Attributes;

namespace SdrStack.Benchmarks;

/// <summary>A link that has every hop port of one carrier in use both ways, at the fastest format that its channel allows.</summary>
public class OfdmaLink() : LinkEnd(leastBytes: 300_000)
{
    [Params("block", "symbol")]
    public string Hopping { get; set; } = "";

    /// <summary>In the first, the fastest format only just works, so the turbo decoder has most to do.</summary>
    [Params("19 none", "15 etu5")]
    public string Channel { get; set; } = "";

    [GlobalSetup]
    public void Record() => Record("ofdma", Channel, $"cell.hopping={Hopping}");
}

using BenchmarkDotNet.Attributes;

namespace SdrStack.Benchmarks;

/// <summary>A link that sends the largest packet in every slot, both ways.</summary>
public class CdmaLink() : LinkEnd(leastBytes: 150_000)
{
    /// <summary>In the first, the packet only just decodes from one subpacket; in the second, the equaliser has most to do.</summary>
    [Params("12.5 none", "25 etu5")]
    public string Channel { get; set; } = "";

    [GlobalSetup]
    public void Record() => Record("cdma", Channel, "cell.packetBits=3864");
}

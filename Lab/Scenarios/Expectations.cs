using SdrStack.Hardware.Settings;
using SdrStack.Lab.Runs;

namespace SdrStack.Lab.Scenarios;

/// <summary>What a scenario asks of a run, beyond that its data arrive undamaged.</summary>
internal sealed record Expectations(FlowExpectations Downlink, FlowExpectations Uplink)
{
    public static Expectations Read(Section section) => new(FlowExpectations.Read(section.ChildOrEmpty("downlink")), FlowExpectations.Read(section.ChildOrEmpty("uplink")));

    /// <returns>A sentence for each that failed.</returns>
    public IEnumerable<string> Check(IReadOnlyList<HandsetReport> handsets) =>
        Downlink.Check("downlink", [.. handsets.Select(handset => handset.Downlink)]).Concat(Uplink.Check("uplink", [.. handsets.Select(handset => handset.Uplink)]));
}

/// <summary>Limits on one direction.</summary>
/// <param name="MinThroughputBps">For all handsets together.</param>
/// <param name="MaxBlockErrorRate">Likewise.</param>
/// <param name="MaxShareSpread">How far any handset's bytes may lie from the mean, as a share of it.</param>
internal sealed record FlowExpectations(double? MinThroughputBps, double? MaxBlockErrorRate, double? MaxShareSpread)
{
    public static FlowExpectations Read(Section section) => new(section.Number("minThroughputBps", 0), section.Number("maxBlockErrorRate", 0, 1), section.Number("maxShareSpread", 0));

    public IEnumerable<string> Check(string direction, FlowReport[] flows)
    {
        FlowReport all = FlowReport.Sum(flows);
        double errorRate = (double)all.BlockErrors / Math.Max(1, all.Blocks), mean = (double)all.BytesDelivered / flows.Length;
        double spread = flows.Max(flow => Math.Abs(flow.BytesDelivered - mean)) / Math.Max(1, mean);
        if (all.ThroughputBps < MinThroughputBps)
            yield return $"the {direction} carried {all.ThroughputBps:0} bit/s, but at least {MinThroughputBps} was expected";
        if (errorRate > MaxBlockErrorRate)
            yield return $"the {direction} lost {errorRate:0.####} of its blocks, but at most {MaxBlockErrorRate} was expected";
        if (spread > MaxShareSpread)
            yield return $"the handsets' {direction} shares lie up to {spread:0.###} from their mean, but at most {MaxShareSpread} was expected";
    }
}

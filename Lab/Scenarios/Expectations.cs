using SdrStack.Hardware.Settings;

namespace SdrStack.Lab.Scenarios;

/// <summary>What a scenario asks of a run, beyond that its data arrive undamaged.</summary>
internal static class Expectations
{
    public static Limit[] Read(Section expect) => [.. Metric.Directions.SelectMany(direction => ReadFlow(expect.ChildOrEmpty(direction), direction))
        .Concat([Most(Metric.Acquisition, expect.Number("maxAcquisitionSeconds", 0)), Most(Metric.SamplesLost, expect.Number("maxSamplesLost", 0)), Most(Metric.Late, expect.Number("maxLate", 0))])
        .Concat(ReadFigures(expect.ChildOrEmpty("figures"))).OfType<Limit>()];

    private static Limit?[] ReadFlow(Section flow, string direction) =>
    [
        Least(Metric.Throughput(direction), flow.Number("minThroughputBps", 0)), Most(Metric.BlockErrorRate(direction), flow.Number("maxBlockErrorRate", 0, 1)),
        Most(Metric.ShareSpread(direction), flow.Number("maxShareSpread", 0)), Most(Metric.Evm(direction), flow.Number("maxEvmPercent", 0)),
    ];

    private static IEnumerable<Limit?> ReadFigures(Section figures) => figures.Keys.Where(name => !name.Equals("description", StringComparison.OrdinalIgnoreCase)).SelectMany(name =>
    {
        Section range = figures.ChildOrEmpty(name);
        return new[] { Least(Metric.Figure(name), range.Number("min")), Most(Metric.Figure(name), range.Number("max")) };
    });

    private static Limit? Least(Metric metric, double? bound) => bound is null ? null : new(metric, bound.Value, IsLeast: true);

    private static Limit? Most(Metric metric, double? bound) => bound is null ? null : new(metric, bound.Value, IsLeast: false);
}

using SdrStack.Lab.Runs;

namespace SdrStack.Lab.Scenarios;

/// <summary>Something that a run is judged by.</summary>
/// <param name="Name">Its name in reports and baselines.</param>
/// <param name="Values">The run's one value, or each handset's; null where it was not measured.</param>
/// <param name="Says">A value as the start of a sentence.</param>
internal sealed record Metric(string Name, Func<RunReport, IEnumerable<double?>> Values, Func<double, string> Says)
{
    public static Metric Acquisition { get; } = Figure("acquisitionSeconds") with { Says = value => $"a handset took {value:0.###} s to connect" };

    public static Metric SamplesLost { get; } = new("samplesLost", run => [run.Radio.SamplesLost], value => $"{value} samples were lost");

    public static Metric Late { get; } = new("late", run => [run.Radio.Late], value => $"samples were late {value} times");

    public static string[] Directions => ["downlink", "uplink"];

    public static Metric Throughput(string direction) => new($"{direction}.throughputBps", run => [run.Flow(direction).ThroughputBps], value => $"the {direction} carried {value:0} bit/s");

    public static Metric BlockErrorRate(string direction) => new(
        $"{direction}.blockErrorRate", run => [(double)run.Flow(direction).BlockErrors / Math.Max(1, run.Flow(direction).Blocks)], value => $"the {direction} lost {value:0.####} of its blocks");

    public static Metric Evm(string direction) => Figure($"{direction}EvmPercent") with { Name = $"{direction}.evmPercent", Says = value => $"the {direction}'s EVM was {value:0.##}%" };

    public static Metric ShareSpread(string direction) => new($"{direction}.shareSpread", run =>
    {
        double mean = (double)run.Flow(direction).BytesDelivered / run.Handsets.Count;
        return [run.Handsets.Max(handset => Math.Abs((direction == "uplink" ? handset.Uplink : handset.Downlink).BytesDelivered - mean)) / Math.Max(1, mean)];
    }, value => $"the handsets' {direction} shares lie up to {value:0.###} from their mean");

    public static Metric Figure(string name) => new(
        name,
        run => run.Handsets.Select(handset => handset.Figures.Where(figure => figure.Key.Equals(name, StringComparison.OrdinalIgnoreCase)).Select(figure => (double?)figure.Value).FirstOrDefault()),
        value => $"a handset's {name} was {value:0.###}");

    /// <summary>One of a direction's metrics, or else a figure.</summary>
    public static Metric Named(string name) => Directions.SelectMany(direction => new[] { Throughput(direction), BlockErrorRate(direction), Evm(direction) }).Append(Acquisition)
        .FirstOrDefault(metric => metric.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) ?? Figure(name);

    /// <summary>The least or the greatest value, or null if any is missing.</summary>
    public double? Worst(RunReport run, bool least) => Values(run).Contains(null) ? null : least ? Values(run).Min() : Values(run).Max();
}

/// <summary>A bound on a metric.</summary>
internal sealed record Limit(Metric Metric, double Bound, bool IsLeast)
{
    public Check Check(RunReport run)
    {
        double? value = Metric.Worst(run, IsLeast);
        return new(Metric.Name, value is null ? null : Math.Round(value.Value, 6), IsLeast ? Bound : null, IsLeast ? null : Bound, (IsLeast ? value >= Bound : value <= Bound) ? null
            : $"{(value is double measured ? Metric.Says(measured) : $"{Metric.Name} was not measured")}, but at {(IsLeast ? "least" : "most")} {Bound} was expected");
    }
}

/// <summary>How a run fared against one limit, as it appears in JSON.</summary>
internal sealed record Check(string Name, double? Measured, double? Min, double? Max, string? Failure);

using System.Text.Json.Serialization;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Lab.Regression;

/// <summary>One metric against its baseline.</summary>
/// <param name="Limit">The worst that chance explains.</param>
/// <param name="Baseline">What it was.</param>
/// <param name="Measured">In each run. There are further runs only while all so far lie beyond some limit.</param>
internal sealed record Comparison([property: JsonIgnore] Limit Limit, Spread Baseline, IReadOnlyList<double?> Measured)
{
    [JsonPropertyOrder(-1)]
    public string Name => Limit.Metric.Name;

    public double Bound => Limit.Bound;

    public bool IsWorse => Measured.All(value => !(Limit.IsLeast ? value >= Bound : value <= Bound));

    public string? Failure => !IsWorse ? null
        : $"{(Measured[0] is double value ? Limit.Metric.Says(value) : $"{Name} was not measured")}, but the baseline has {Baseline.Mean} and allows {Bound}"
            + $"; further runs gave {string.Join(", ", Measured.Skip(1).Select(other => other is double again ? $"{Spread.Round(again)}" : "nothing"))}";
}

/// <summary>Judges a scenario by its baseline. One unlucky run proves nothing, so a metric fails only if it is beyond its limit in four runs on different seeds.</summary>
internal static class BaselineVerdict
{
    public const int Runs = 4;

    /// <param name="baseline">What to compare with.</param>
    /// <param name="first">The run that is reported.</param>
    /// <param name="again">Makes another, numbered from 1.</param>
    public static Comparison[] Compare(Baseline baseline, RunReport first, Func<int, RunReport> again)
    {
        Comparison[] comparisons = [.. Tracked.All.Where(tracked => baseline.Metrics.ContainsKey(tracked.Metric.Name))
            .Select(tracked => new Comparison(tracked.Limit(baseline.Metrics[tracked.Metric.Name]), baseline.Metrics[tracked.Metric.Name], []))];
        for (int run = 0; run < Runs && comparisons.Any(comparison => comparison.IsWorse); run++)
        {
            RunReport report = run == 0 ? first : again(run);
            comparisons = [.. comparisons.Select(comparison => comparison with { Measured = [.. comparison.Measured, comparison.Limit.Check(report).Measured] })];
        }

        return comparisons;
    }
}

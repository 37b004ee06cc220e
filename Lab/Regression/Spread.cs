using SdrStack.Lab.Scenarios;

namespace SdrStack.Lab.Regression;

/// <summary>A metric's mean and standard deviation over a baseline's runs.</summary>
internal sealed record Spread(double Mean, double Deviation)
{
    /// <summary>How many deviations from the mean a run may lie.</summary>
    public const double Deviations = 3.5;

    public static Spread Of(IReadOnlyList<double> values)
    {
        double mean = values.Average();
        return new(Round(mean), Round(Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)) / (values.Count - 1))));
    }

    /// <summary>To four figures.</summary>
    public static double Round(double value) => double.Parse($"{Math.Round(value, 9):G4}", System.Globalization.CultureInfo.CurrentCulture);
}

/// <summary>A metric that baselines hold, and the least change in it that matters.</summary>
/// <param name="Metric">Which.</param>
/// <param name="MoreIsBetter">Only a change for the worse fails.</param>
/// <param name="Share">The least change is this share of the mean…</param>
/// <param name="Amount">…and this much more.</param>
internal sealed record Tracked(Metric Metric, bool MoreIsBetter, double Share, double Amount)
{
    public static IReadOnlyList<Tracked> All { get; } =
    [
        .. Metric.Directions.SelectMany(direction => new Tracked[]
        {
            new(Metric.Throughput(direction), true, 0.03, 0), new(Metric.BlockErrorRate(direction), false, 0.1, 0.01), new(Metric.Evm(direction), false, 0.06, 0),
        }),
        new(Metric.Acquisition, false, 0.2, 0.02),
    ];

    public Limit Limit(Spread spread) => new(
        Metric, Spread.Round(Math.Max(0, spread.Mean + ((MoreIsBetter ? -1 : 1) * Math.Max(Spread.Deviations * spread.Deviation, (Share * spread.Mean) + Amount)))), MoreIsBetter);
}

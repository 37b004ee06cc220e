using SdrStack.Radio;

namespace SdrStack.Lab.Sweeps;

/// <summary>
/// A named set of curves, and the figures that are read from them. A figure that a run cannot give is null. The body
/// asks for the same curves whatever they turn out to be, and bears points without trials, which are another shard's.
/// </summary>
internal sealed record Experiment(string Name, string Title, string XLabel, string YLabel, Func<Sweep, (IReadOnlyList<Curve> Curves, IEnumerable<(string Name, double? Value)> Figures)> Body)
{
    /// <summary>A value to mark in the plot.</summary>
    public double? Limit { get; init; }

    public static IEnumerable<Experiment> All => AirInterfaces.All.SelectMany(air => air.Experiments);

    public static Experiment Find(string name) => All.FirstOrDefault(experiment => experiment.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException($"'{name}' is no experiment; use {string.Join(", ", All.Select(experiment => experiment.Name))}");

    /// <summary>A result that lacks any point has no figures.</summary>
    public SweepResult Run(Sweep sweep)
    {
        (IReadOnlyList<Curve> curves, IEnumerable<(string Name, double? Value)> figures) = Body(sweep);
        return sweep.Unfinished > 0 ? SweepResult.Partial(Name, sweep, curves) : SweepResult.Partial(Name, sweep, []) with
        {
            Complete = true,
            Curves = curves,
            Figures = figures.ToDictionary(figure => figure.Name, figure => figure.Value is double value ? Math.Round(value, 6) : (double?)null),
        };
    }
}

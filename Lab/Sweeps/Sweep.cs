using SdrStack.Radio;

namespace SdrStack.Lab.Sweeps;

internal readonly record struct Tally(long Trials, long Errors);

/// <summary>When to stop measuring a point: at so many errors, or after so many calls of the trial.</summary>
internal readonly record struct Budget(int Errors, int Calls);

/// <summary>A named set of curves, and the figures that are read from them. A figure that a run cannot give is null.</summary>
internal sealed record Experiment(string Name, string Title, string XLabel, string YLabel, Func<Sweep, (IReadOnlyList<Curve> Curves, IEnumerable<(string Name, double? Value)> Figures)> Body)
{
    /// <summary>A value to mark in the plot.</summary>
    public double? Limit { get; init; }

    public static IEnumerable<Experiment> All => AirInterfaces.All.SelectMany(air => air.Experiments);

    public static Experiment Find(string name) => All.FirstOrDefault(experiment => experiment.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException($"'{name}' is no experiment; use {string.Join(", ", All.Select(experiment => experiment.Name))}");

    public SweepResult Run(Sweep sweep)
    {
        (IReadOnlyList<Curve> curves, IEnumerable<(string Name, double? Value)> figures) = Body(sweep);
        return new(Name, sweep.Seed, sweep.Quick, curves, figures.ToDictionary(figure => figure.Name, figure => figure.Value is double value ? Math.Round(value, 6) : (double?)null));
    }
}

/// <summary>
/// The Monte-Carlo engine. Every call of a trial has its own seed, and the budget is looked at only after whole rounds
/// of calls, so a result depends on the seed and not on the number of cores.
/// </summary>
internal sealed record Sweep(ulong Seed, bool Quick)
{
    private const int Rounds = 16, SmallestRound = 4;

    /// <summary>Told a curve's name and how much of it is done, from 0 to 1.</summary>
    public Action<string, double>? Progress { get; init; }

    public int Threads { get; init; } = Environment.ProcessorCount;

    public CancellationToken Stop { get; init; }

    public static double[] Steps(double first, double step, int count) => [.. Enumerable.Range(0, count).Select(n => first + (n * step))];

    /// <summary>Measures an error rate at each x. Curves of one sweep see the same random numbers, which steadies their differences.</summary>
    public Curve Measure(string name, double[] xs, Budget budget, Func<double, Prng, Tally> trial)
    {
        var tallies = new Tally[xs.Length];
        int round = Math.Max(SmallestRound, budget.Calls / Rounds);
        for (int done = 0; done < budget.Calls; done += round)
        {
            // All unfinished points share each round, so that even a large machine has enough to do.
            (int Point, int Call)[] jobs = [.. Enumerable.Range(0, xs.Length).Where(point => tallies[point].Errors < budget.Errors)
                .SelectMany(_ => Enumerable.Range(done, Math.Min(round, budget.Calls - done)), (point, call) => (point, call))];
            var results = new Tally[jobs.Length];
            Parallel.For(0, jobs.Length, new() { MaxDegreeOfParallelism = Threads, CancellationToken = Stop }, job =>
                results[job] = trial(xs[jobs[job].Point], new(Prng.Derive(Prng.Derive(Seed, BitConverter.DoubleToInt64Bits(xs[jobs[job].Point])), jobs[job].Call))));
            foreach (((int point, _), Tally result) in jobs.Zip(results))
                tallies[point] = new(tallies[point].Trials + result.Trials, tallies[point].Errors + result.Errors);
            Progress?.Invoke(name, Math.Min(1, (double)(done + round) / budget.Calls));
        }

        return new(name, [.. xs.Zip(tallies, (x, tally) => new Point(x, tally.Trials, tally.Errors))]);
    }
}

using SdrStack.Radio;

namespace SdrStack.Lab.Sweeps;

/// <summary>What one call of a trial found.</summary>
internal readonly record struct Tally(long Trials, long Errors)
{
    /// <summary>Whatever else is to be added up over a point's calls, and read with <see cref="Point.Sum"/>.</summary>
    public double[]? Sums { get; init; }
}

/// <summary>When to stop measuring a point: at so many errors, or after so many calls of the trial.</summary>
internal readonly record struct Budget(int Errors, int Calls);

/// <summary>
/// The Monte-Carlo engine. Every call of a trial has its own seed, and a point's budget is looked at only after whole
/// rounds of its calls. So its counts depend on the seed alone: not on the cores, the shard, or where a run was stopped.
/// </summary>
internal sealed class Sweep(ulong seed, bool quick)
{
    private const int Rounds = 16, SmallestRound = 4;

    private readonly Dictionary<string, int> _uses = [];
    private int _dealt;

    public ulong Seed => seed;

    public bool Quick => quick;

    /// <summary>Told a curve's name and how much of it is done, from 0 to 1.</summary>
    public Action<string, double>? Progress { get; init; }

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Ends all measuring. The experiment still gets its curves, as far as they have come.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>Leaves the other shards' points alone.</summary>
    public Shard? Shard { get; init; }

    public Ledger Ledger { get; init; } = new();

    /// <summary>Told whenever the ledger has grown.</summary>
    public Action<Sweep>? Grown { get; init; }

    /// <summary>How many of the points that were asked for are short of their budgets.</summary>
    public int Unfinished { get; private set; }

    public static double[] Steps(double first, double step, int count) => [.. Enumerable.Range(0, count).Select(n => first + (n * step))];

    /// <summary>
    /// Measures an error rate at each x. Curves of one sweep see the same random numbers, which steadies their differences.
    /// A trial returns all that it finds, and keeps no result elsewhere: it may run in another process, or another day.
    /// </summary>
    public Curve Measure(string name, double[] xs, Budget budget, Func<double, Prng, Tally> trial)
    {
        string key = Key(name);
        double[] own = [.. xs.Where(_ => Deal())];
        int round = Math.Max(SmallestRound, budget.Calls / Rounds);
        for (Measurement[] open = Open(); open.Length > 0 && !Stop.IsCancellationRequested;)
        {
            RunRound(open, round, trial);
            Grown?.Invoke(this);
            open = Open();
            Progress?.Invoke(name, open.Length == 0 ? 1 : (double)open.Min(point => point.Calls) / budget.Calls);
        }

        Measurement[] points = [.. xs.Select(x => Ledger.Find(key, x, budget))];
        Unfinished += points.Count(point => !point.IsFinished());
        return new(name, [.. points.Select(point => point.ToPoint())]);

        Measurement[] Open() => [.. own.Select(x => Ledger.Find(key, x, budget)).Where(point => !point.IsFinished())];
    }

    /// <summary>A curve whose points all come from one long run. It is one shard's work, and is kept only when it is whole.</summary>
    public Curve MeasureAtOnce(string name, Func<IEnumerable<Point>> run)
    {
        string key = Key(name);
        if (Deal() && Known().Length == 0 && !Stop.IsCancellationRequested)
        {
            UntilStopped(() =>
            {
                foreach (Point point in run().ToArray())
                    Ledger.Add(new(key, point.X, new(int.MaxValue, 1)) { Calls = 1, Trials = point.Trials, Errors = point.Errors, Value = point.Value });
                Grown?.Invoke(this);
            });
        }

        Unfinished += Known().Length == 0 ? 1 : 0;
        return new(name, Known());

        Point[] Known() => [.. Ledger.All.Where(point => point.Curve == key).Select(point => point.ToPoint())];
    }

    // All unfinished points share each round, so that even a large machine has enough to do.
    private void RunRound(Measurement[] points, int round, Func<double, Prng, Tally> trial)
    {
        Tally?[][] results = [.. points.Select(point => new Tally?[Math.Min(round, point.Budget.Calls - point.Calls)])];
        (int Point, int Call)[] jobs = [.. results.SelectMany((calls, point) => Enumerable.Range(0, calls.Length).Select(call => (point, call)))];
        UntilStopped(() => Parallel.For(0, jobs.Length, new() { MaxDegreeOfParallelism = Threads, CancellationToken = Stop }, job =>
        {
            Measurement point = points[jobs[job].Point];
            results[jobs[job].Point][jobs[job].Call] = trial(point.X, new(Prng.Derive(Prng.Derive(Seed, BitConverter.DoubleToInt64Bits(point.X)), point.Calls + jobs[job].Call)));
        }));
        foreach ((Measurement point, Tally?[] calls) in points.Zip(results).Where(each => !each.Second.Contains(null)))
            Ledger.Add(calls.Aggregate(point, (sum, call) => sum.Plus(call!.Value)));
    }

    private void UntilStopped(Action work)
    {
        try
        {
            work();
        }
        catch (OperationCanceledException) when (Stop.IsCancellationRequested)
        {
            // What was finished is in the ledger.
        }
    }

    private bool Deal() => Shard?.Owns(_dealt++) ?? true;

    // Two curves of one name must not share their counts.
    private string Key(string name) => (_uses[name] = _uses.GetValueOrDefault(name) + 1) is > 1 and int use ? $"{name} #{use}" : name;
}

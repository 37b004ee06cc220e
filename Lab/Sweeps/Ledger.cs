namespace SdrStack.Lab.Sweeps;

/// <summary>How far one point has come: all that is needed to go on with it, or to do without measuring it.</summary>
/// <param name="Curve">The name that it was measured under.</param>
/// <param name="X">Its place on that curve.</param>
/// <param name="Budget">What it was measured against.</param>
internal sealed record Measurement(string Curve, double X, Budget Budget)
{
    public int Calls { get; init; }

    public long Trials { get; init; }

    public long Errors { get; init; }

    public double[]? Sums { get; init; }

    public double? Value { get; init; }

    public bool IsFinished() => Calls >= Budget.Calls || Errors >= Budget.Errors;

    public Point ToPoint() => new(X, Trials, Errors) { Sums = Sums, Value = Value };

    public Measurement Plus(Tally call) => this with
    {
        Calls = Calls + 1,
        Trials = Trials + call.Trials,
        Errors = Errors + call.Errors,
        Sums = Sums is null || call.Sums is null ? Sums ?? call.Sums : [.. Sums.Zip(call.Sums, (sum, more) => sum + more)],
    };
}

/// <summary>Every measurement of one experiment and seed, from this run and from those that it resumes or merges.</summary>
internal sealed class Ledger
{
    private readonly OrderedDictionary<(string Curve, double X), Measurement> _points = [];

    public IEnumerable<Measurement> All => _points.Values;

    /// <summary>One that was measured against another budget is of no use, since it would stop at other counts.</summary>
    public Measurement Find(string curve, double x, Budget budget) => _points.GetValueOrDefault((curve, x)) is Measurement known && known.Budget == budget ? known : new(curve, x, budget);

    /// <summary>Of two for one point, the one that has come further holds the other.</summary>
    public void Add(Measurement measurement)
    {
        if (Find(measurement.Curve, measurement.X, measurement.Budget).Calls < measurement.Calls)
            _points[(measurement.Curve, measurement.X)] = measurement;
    }
}

using System.Globalization;
using System.Text;
using System.Text.Json.Serialization;
using SdrStack.Lab.Runs;

namespace SdrStack.Lab.Sweeps;

internal sealed record SweepResult(string Experiment, ulong Seed, bool Quick, IReadOnlyList<Curve> Curves, IReadOnlyDictionary<string, double?> Figures)
{
    /// <summary>The version of this format, as JSON and as CSV.</summary>
    public const int Format = 1;

    [JsonPropertyOrder(-1)]
    public int Version { get; } = Format;

    [JsonPropertyOrder(-1)]
    public string Release { get; } = Documents.Release;

    /// <summary>Whether every point has reached its budget.</summary>
    [JsonPropertyOrder(-1)]
    public bool Complete { get; init; }

    [JsonPropertyOrder(-1)]
    public string? Shard { get; init; }

    public IReadOnlyList<Measurement> Measurements { get; init; } = [];

    /// <summary>The points that have any trials, and no figures.</summary>
    public static SweepResult Partial(string experiment, Sweep sweep, IEnumerable<Curve> curves) => new(
        experiment, sweep.Seed, sweep.Quick,
        [.. curves.Select(curve => curve with { Points = [.. curve.Points.Where(point => point.Trials > 0)] }).Where(curve => curve.Points.Count > 0)], new Dictionary<string, double?>())
    { Shard = sweep.Shard?.ToString(), Measurements = [.. sweep.Ledger.All] };

    public byte[] ToCsv() => Encoding.UTF8.GetBytes("curve,x,trials,errors,rate,low,high,value,experiment,version\n" + string.Concat(Curves.SelectMany(curve => curve.Points, (curve, point) => string.Create(
        CultureInfo.InvariantCulture, $"{Cell(curve.Name)},{point.X},{point.Trials},{point.Errors},{point.Rate:G6},{point.Low:G6},{point.High:G6},{point.Value:G6},{Cell(Experiment)},{Version}\n"))));

    // A spreadsheet takes what starts like a formula for one, even in quotes, unless an apostrophe comes first.
    private static string Cell(string text)
    {
        text = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
        return text.Any(letter => letter is ',' or ';' or '"' || char.IsControl(letter)) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}

internal sealed record Curve(string Name, IReadOnlyList<Point> Points)
{
    /// <summary>Which kind of line and which colour to draw it in; by default solid, in a colour of its own.</summary>
    [JsonIgnore]
    public (int Line, int Colour)? Style { get; init; }

    /// <summary>How far below x = 0 a falling curve reaches a limit. One that is under it all along has at least that margin, and one that ends above it gives none.</summary>
    public double? Margin(double limit) => Points[^1].Rate > limit ? null : -(Crossing(limit) ?? Points[0].X);

    /// <summary>Where the curve last passes through a rate, interpolated on its logarithm; null if it never does.</summary>
    public double? Crossing(double rate)
    {
        // A point without errors counts as half of one, to have a logarithm.
        static double Level(Point point) => Math.Log(Math.Max(point.Errors, 0.5) / point.Trials);
        return Points.Zip(Points.Skip(1)).Where(pair => pair.First.Rate > rate != pair.Second.Rate > rate)
            .Select(pair => (double?)double.Lerp(pair.First.X, pair.Second.X, (Math.Log(rate) - Level(pair.First)) / (Level(pair.Second) - Level(pair.First)))).LastOrDefault();
    }
}

/// <summary>A measured error rate, with Wilson's 95% interval.</summary>
internal sealed record Point(double X, long Trials, long Errors)
{
    private const double Z = 1.959964;

    /// <summary>A measurement that goes with the point, where an experiment has one. It is then what is drawn.</summary>
    public double? Value { get; init; }

    [JsonIgnore]
    public double[]? Sums { get; init; }

    public double Rate => (double)Errors / Trials;

    public double Low => Errors == 0 ? 0 : Bound(-1);

    public double High => Errors == Trials ? 1 : Bound(1);

    /// <summary>One of <see cref="Tally.Sums"/>, over all calls.</summary>
    public double Sum(int index) => Sums?.ElementAtOrDefault(index) ?? 0;

    private double Bound(int side) => (Errors + (Z * Z / 2) + (side * Z * Math.Sqrt((Errors * (1 - Rate)) + (Z * Z / 4)))) / (Trials + (Z * Z));
}

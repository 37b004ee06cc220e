namespace SdrStack.Benchmarks.Runs;

/// <summary>The benchmarks that follow whole links, and so do not suit BenchmarkDotNet. Each prints a table, and says whether its runs held.</summary>
internal static class WholeRuns
{
    /// <summary>By the word that starts each. Any further words name the scenarios to keep.</summary>
    public static IReadOnlyDictionary<string, Func<Func<string, bool>, bool>> ByName { get; } = new Dictionary<string, Func<Func<string, bool>, bool>>
    {
        ["deadlines"] = Deadlines.Run,
        ["watching"] = Watching.Run,
        ["scaling"] = Scaling.Run,
        ["endurance"] = Endurance.Run,
    };

    /// <summary>Runs every one, even after one has failed.</summary>
    public static bool AllHold<T>(this IEnumerable<T> runs, Func<T, bool> holds) => runs.Aggregate(true, (held, run) => holds(run) && held);

    public static void Heading(params string[] cells)
    {
        Console.WriteLine();
        Row(cells);
        Console.WriteLine(string.Concat(cells.Select(_ => "|---")) + "|");
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}

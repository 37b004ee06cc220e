using System.Diagnostics;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Running;

namespace SdrStack.Benchmarks.Runs;

/// <summary>
/// Times each benchmark that has a peer in turns with it. BenchmarkDotNet runs one after the other, and on a shared
/// computer the speed can halve in between.
/// </summary>
internal static class Ratios
{
    private const double TurnSeconds = 0.002, Seconds = 5;
    private const int LeastRounds = 7;

    public static bool Run(IConfig config, Func<string, bool> wanted)
    {
        BenchmarkCase[][] pairs = [.. typeof(Ratios).Assembly.GetExportedTypes().Where(type => !type.IsAbstract && wanted(type.Name))
            .SelectMany(type => BenchmarkConverter.TypeToBenchmarks(type, config).BenchmarksCases.GroupBy(each => each.Parameters.DisplayInfo))
            .Select(cases => cases.OrderByDescending(each => each.Descriptor.Baseline).ToArray()).Where(cases => cases.Length == 2)];
        if (pairs.Length == 0)
            Console.Error.WriteLine("No benchmark of that name has its peer here. The names are those of the classes, such as FourierTransform.");
        else
            WholeRuns.Heading("Benchmark", "SdrStack (µs)", "Peer", "Peer (µs)", "Ratio", "Middle half of the rounds");
        foreach (BenchmarkCase[] pair in pairs)
            Report(pair[0], pair[1]);
        return pairs.Length > 0;
    }

    private static void Report(BenchmarkCase ours, BenchmarkCase theirs)
    {
        object instance = Activator.CreateInstance(ours.Descriptor.Type)!;
        foreach (var parameter in ours.Parameters.Items)
            ours.Descriptor.Type.GetProperty(parameter.Name)!.SetValue(instance, parameter.Value);
        ours.Descriptor.GlobalSetupMethod?.Invoke(instance, null);
        (Func<double> ourTurn, Func<double> theirTurn) = (Turn(instance, ours.Descriptor), Turn(instance, theirs.Descriptor));
        List<(double Ours, double Theirs)> rounds = [];
        for (var clock = Stopwatch.StartNew(); rounds.Count < LeastRounds || clock.Elapsed.TotalSeconds < Seconds;)
            rounds.Add((ourTurn(), theirTurn()));
        ours.Descriptor.GlobalCleanupMethod?.Invoke(instance, null);

        double Quartile(int which, Func<(double Ours, double Theirs), double> value) => rounds.Select(value).Order().ElementAt(which * rounds.Count / 4);
        string Ratio(int which) => $"{Quartile(which, round => round.Theirs / round.Ours):0.00}";
        WholeRuns.Row(
            $"{ours.Descriptor.Type.Name} {ours.Parameters.DisplayInfo}".Trim(), $"{1e6 * Quartile(2, round => round.Ours):0.000}",
            theirs.Descriptor.WorkloadMethod.Name, $"{1e6 * Quartile(2, round => round.Theirs):0.000}", Ratio(2), $"{Ratio(1)} to {Ratio(3)}");
    }

    /// <returns>What takes one turn, and gives the seconds of an operation in it.</returns>
    private static Func<double> Turn(object instance, Descriptor benchmark)
    {
        Action work = benchmark.WorkloadMethod.CreateDelegate<Action>(instance);
        double Time(int calls)
        {
            benchmark.IterationSetupMethod?.Invoke(instance, null);

            // The other side has had the caches.
            if (calls > 1)
                work();
            long start = Stopwatch.GetTimestamp();
            for (int call = 0; call < calls; call++)
                work();
            return (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
        }

        // The first call compiles.
        (_, int count) = (Time(1), 1);
        while (Time(count) < TurnSeconds)
            count *= 2;
        return () => Time(count) / count / benchmark.OperationsPerInvoke;
    }
}

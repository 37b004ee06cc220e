using SdrStack.Hardware.Files;
using SdrStack.Lab;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Benchmarks.Runs;

/// <summary>What ten times the handsets cost a base station, and ten times the recording the decoder.</summary>
internal static class Scaling
{
    private static readonly int[] Factors = [1, 10];

    public static bool Run(Func<string, bool> wanted)
    {
        WholeRuns.Heading("Base station", "Core, 1 handset", "Core, 10 handsets", "Ratio", "Worst step, 1 (µs)", "Worst step, 10 (µs)");
        bool held = new[] { ("gsm", 8.0), ("lte-fdd", 1.5), ("lte-tdd", 1.5), ("ofdma", 1), ("cdma", 1.5) }.Where(each => wanted(each.Item1)).AllHold(each => Handsets(each.Item1, each.Item2));
        WholeRuns.Heading("`decode`", "Recording (s)", "Blocks", "Processor (s)", "Most memory in use (MB)");
        return new[] { ("gsm", "gsm", 10.0), ("lte-fdd", "lte", 0.5) }.Where(each => wanted(each.Item1)).AllHold(each => Recordings(each.Item1, each.Item2, each.Item3)) && held;
    }

    private static bool Handsets(string name, double seconds)
    {
        Scenario[] scenarios = [.. Factors.Select(count => ScenarioFile.Load(name, $"seconds={seconds}", $"handsets={count}"))];
        if (scenarios.Select(scenario => StepTimer.Measure(scenario, watched: false)?[0]).OfType<StepTimer>().ToArray() is not [StepTimer one, StepTimer ten])
            return false;
        double rate = scenarios[0].Cell.SampleRate;
        WholeRuns.Row($"`{name}`", $"{one.Load(rate):0.0%}", $"{ten.Load(rate):0.0%}", $"{ten.Load(rate) / one.Load(rate):0.00}", $"{1e6 * one.Seconds.Max():0}", $"{1e6 * ten.Seconds.Max():0}");
        return true;
    }

    private static bool Recordings(string name, string air, double seconds)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            return Factors.AllHold(factor =>
            {
                string path = Path.Join(folder.FullName, "cell.sigmf-meta");
                WaveformGenerator.Run(ScenarioFile.Load(name, $"seconds={factor * seconds}"), path, SampleFormat.Find("ci16"), null, new(SnrDb: 25), new());

                // The first pass compiles, and stops now and then to weigh what is in use.
                long before = GC.GetTotalMemory(forceFullCollection: true), most = 0, blocks = 0;
                Decode(path, air, () => most = blocks++ % 100 == 0 ? Math.Max(most, GC.GetTotalMemory(forceFullCollection: true)) : most);
                double least = Enumerable.Range(0, 3).Min(_ => Decode(path, air, () => { }));
                WholeRuns.Row($"`{name}`", $"{factor * seconds}", $"{blocks}", $"{least:0.000}", $"{(most - before) / 1e6:0.0}");
                return blocks > 0;
            });
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static double Decode(string path, string air, Action onBlock)
    {
        TimeSpan started = Environment.CpuUsage.TotalTime;
        using var recording = IqReader.Open(path);
        foreach (IFoundCell cell in Survey.Of(recording, AirInterfaces.Find(air), default).Cells)
            cell.Decode(new(Rnti: 0x1234, null, null), _ => onBlock());
        return (Environment.CpuUsage.TotalTime - started).TotalSeconds;
    }
}

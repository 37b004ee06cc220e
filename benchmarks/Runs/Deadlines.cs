using SdrStack.Lab.Scenarios;

namespace SdrStack.Benchmarks.Runs;

/// <summary>Each station's time for a step, against the time that it has: from the step's last sample until its first answer is due at the radio.</summary>
internal static class Deadlines
{
    public static bool Run(Func<string, bool> wanted)
    {
        WholeRuns.Heading("Scenario", "Station", "Step (µs)", "Deadline (µs)", "Median (µs)", "99.9% (µs)", "Worst (µs)", "Worst from cold (µs)", "Steps late", "Core", "Core, unwatched");
        return ScenarioFile.BuiltIn.Where(wanted).AllHold(name => Report(ScenarioFile.Load(name, $"seconds={(name.StartsWith("gsm", StringComparison.Ordinal) ? 12 : 4)}")));
    }

    private static bool Report(Scenario scenario)
    {
        if (StepTimer.Measure(scenario, watched: true) is not StepTimer[] timers || StepTimer.Measure(scenario, watched: false) is not StepTimer[] bare)
            return false;
        foreach ((int index, StepTimer timer) in timers.Index())
        {
            double rate = scenario.Cell.SampleRate, step = timer.Length / rate, deadline = (timer.Lead - timer.Length) / rate, behind = 0;
            double[] sorted = [.. timer.Seconds.Skip(timer.Connected).Order()];

            // A step that takes longer than its samples lasted holds up the next.
            int late = timer.Seconds.Skip(timer.Connected).Count(seconds => (behind = Math.Max(0, behind - step) + seconds) > deadline);
            WholeRuns.Row([
                $"`{scenario.Name}`", index == 0 ? "base" : "handset",
                .. new[] { step, deadline, sorted[sorted.Length / 2], sorted[(int)(0.999 * sorted.Length)], sorted[^1], timer.Seconds.Take(timer.Connected).Max() }.Select(seconds => $"{1e6 * seconds:0}"),
                $"{late} of {sorted.Length}", $"{timer.Load(rate):0.0%}", $"{bare[index].Load(rate):0.0%}"]);
        }

        return true;
    }
}

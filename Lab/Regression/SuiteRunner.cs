using System.Diagnostics;
using SdrStack.Hardware.Devices;
using SdrStack.Lab.Flights;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;

namespace SdrStack.Lab.Regression;

/// <summary>Runs scenarios one after another, and judges each by its expectations and its baseline.</summary>
/// <param name="radios">None for the simulated channel, one that is cabled to itself, or the base station's and the handsets'.</param>
/// <param name="flights">Where failures are recorded.</param>
/// <param name="baselineRuns">If given, each scenario is run so often, and that becomes its baseline.</param>
/// <param name="stop">Skips what is left.</param>
internal sealed class SuiteRunner(IReadOnlyList<RadioConfig> radios, FlightOptions flights, int? baselineRuns, CancellationToken stop)
{
    private const int PlottedPoints = 40;

    private string Setup => radios.Count == 0 ? "simulated" : string.Join(" and ", radios.Select(radio => radio.Name));

    /// <summary>Gives the report so far after each scenario, with that scenario's case.</summary>
    public IEnumerable<(SuiteReport Report, CaseReport Case)> Run(SuiteEntry[] entries)
    {
        DateTime started = DateTime.UtcNow;
        CaseReport[] cases = [.. entries.Select(entry =>
            new CaseReport(entry.Scenario.Name, entry.File, entry.Scenario.Settings) { Description = entry.Scenario.Description, Problems = ["the suite was stopped before this scenario ended"] })];
        for (int index = 0; index < entries.Length; index++)
        {
            long time = Stopwatch.GetTimestamp();
            bool stopped = false;
            try
            {
                cases[index] = Judge(entries[index], cases[index] with { Problems = [] });
            }
            catch (OperationCanceledException)
            {
                stopped = true;
            }
            catch (Exception error) when (error is RadioFaultException or BadInputException or IOException)
            {
                cases[index] = cases[index] with { Outcome = CaseOutcome.Error, Problems = [error.Message], IsRadioFault = error is RadioFaultException };
            }

            cases[index] = cases[index] with { WallSeconds = Math.Round(Stopwatch.GetElapsedTime(time).TotalSeconds, 3) };
            yield return (new(Setup, started, [.. cases], !stopped && index == entries.Length - 1), cases[index]);
            if (stopped)
                break;
        }
    }

    private CaseReport Judge(SuiteEntry entry, CaseReport result)
    {
        Scenario scenario = entry.Scenario;
        (FlightRecorder flight, RunMonitor monitor) = (new(flights, scenario.Seconds), new(scenario.Seconds / PlottedPoints));
        RunReport run = RunOnce(scenario, new() { Flight = flight, Watchers = [monitor] });
        result = result with { Problems = run.Problems, View = monitor.Frame() };
        if (run.Radio.Fault is not null)
            return result with { Outcome = CaseOutcome.Error, IsRadioFault = true, Run = run };

        result = !run.Passed ? result : baselineRuns is int runs ? Renew(entry, result, run, runs) : Compare(entry, result, run);
        Limit[] broken = [.. (result.Baseline ?? []).Where(comparison => comparison.IsWorse).Select(comparison => comparison.Limit)];
        bool passed = result.Problems.Count == 0;
        return result with { Outcome = passed ? CaseOutcome.Passed : CaseOutcome.Failed, Run = run.Passed && broken.Length == 0 ? run : run with { Flight = flight.Save(run, broken) } };
    }

    private CaseReport Compare(SuiteEntry entry, CaseReport result, RunReport run)
    {
        if (entry.Baselines?.Find(entry.Scenario, Setup) is not Baseline baseline)
            return result with { Note = "it has no baseline" };
        if (baseline.Settings != Baseline.Fingerprint(entry.Scenario))
            return result with { Note = "its baseline is for other settings, and was not used" };
        Comparison[] comparisons = BaselineVerdict.Compare(baseline, run, number => RunAgain(entry.Scenario, number));
        return result with { Baseline = comparisons, Problems = [.. comparisons.Select(comparison => comparison.Failure).OfType<string>()] };
    }

    private CaseReport Renew(SuiteEntry entry, CaseReport result, RunReport first, int count)
    {
        List<RunReport> runs = [first];
        while (runs.Count < count && runs[^1].Passed)
            runs.Add(RunAgain(entry.Scenario, runs.Count));
        if (!runs[^1].Passed)
            return result with { Problems = [.. runs[^1].Problems.Select(problem => $"with seed {runs[^1].Seed} {problem}")], Note = "its baseline was left as it was" };
        entry.Baselines!.Store(Baseline.Of(entry.Scenario, Setup, runs));
        return result with { Note = $"its baseline of {count} runs is in {entry.Baselines.Path}" };
    }

    private RunReport RunAgain(Scenario scenario, int number) => RunOnce(scenario with { Seed = (scenario.Seed + (ulong)number) % (1L << 53) }, new()) is var run && run.Radio.Fault is string fault
        ? throw new RadioFaultException(fault) : run;

    private RunReport RunOnce(Scenario scenario, RunOptions options)
    {
        stop.ThrowIfCancellationRequested();
        options = options with { Stop = stop };
        RunReport run = radios.Count == 0 ? SimulatedLink.Run(scenario, options) : RadioRun.Link(scenario, radios, options);
        stop.ThrowIfCancellationRequested();
        return run;
    }
}

using System.CommandLine;
using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Regression;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

/// <summary>Runs a suite of scenarios, and reports on it.</summary>
internal static class RegressCommand
{
    private const int BaselineRuns = 8;

    public static Command Create(Output output)
    {
        Argument<string[]> paths = new("PATH") { Description = "Scenario files, folders of them, or built-in names", Arity = ArgumentArity.OneOrMore };
        (Option<string> junit, Option<string> html) = (Usage.File("--junit", "Write the results as JUnit XML"), Usage.File("--html", "Write one self-contained page with plots"));
        Option<string> baseline = Usage.File("--baseline", $"The stored results to compare with; by default {BaselineFile.DefaultName} in each scenario's folder, if it is there");
        Option<bool> update = new("--update-baseline") { Description = "Measure each scenario's baseline anew, and store it" };
        Option<long?> runs = Usage.Whole("--runs", $"How many seeds a new baseline is measured on; {BaselineRuns} by default", 3, 1000);
        Command command = new("regress", "Run scenarios against their expectations and baselines") { paths, junit, html, baseline, update, runs };
        (LinkRadios radios, ScenarioChanges changes, FlightArguments flights) = (new(command), new(command), new(command, "by default flights, beside the report"));
        return command.Does(parsed =>
        {
            (string? junitPath, string? htmlPath, string? baselinePath, bool updates) = (parsed.GetValue(junit), parsed.GetValue(html), parsed.GetValue(baseline), parsed.GetValue(update));
            if (parsed.GetValue(runs) is not null && !updates)
                throw new BadInputException("--runs is for --update-baseline");
            SuiteEntry[] entries = Suite.Load(parsed.GetRequiredValue(paths), [.. changes.All(parsed)], baselinePath is null ? null : new(baselinePath, mustExist: !updates));
            if (updates && entries.FirstOrDefault(entry => entry.Baselines is null) is SuiteEntry builtIn)
                throw new BadInputException($"scenario {builtIn.File} is built in, so it has no folder for a baseline; give --baseline FILE");
            string[] baselines = [.. entries.Select(entry => entry.Baselines).Distinct().OfType<BaselineFile>().Select(file => file.Path)];
            OutputFile.RequireDistinct([junitPath, htmlPath, .. baselines, .. entries.Select(entry => entry.File)]);
            foreach (string path in updates ? baselines : [])
                new OutputFile(path).Dispose();

            IReadOnlyList<RadioConfig> devices = radios.Find(parsed, changes);
            using ReportFile? xml = junitPath is null ? null : new(junitPath, JUnitReport.Render), page = htmlPath is null ? null : new(htmlPath, new HtmlReport().Render);
            string beside = new[] { page, xml }.FirstOrDefault(file => file?.IsRewritten == true)?.Folder ?? "";
            SuiteRunner runner = new(devices, flights.Options(parsed, Path.Join(beside, "flights"))!, updates ? (int)(parsed.GetValue(runs) ?? BaselineRuns) : null, output.Stop);
            return Run(output, runner, entries, [.. new[] { xml, page }.OfType<ReportFile>()]);
        });
    }

    private static ExitStatus Run(Output output, SuiteRunner runner, SuiteEntry[] entries, ReportFile[] files)
    {
        SuiteReport? suite = null;
        int width = entries.Max(entry => Math.Min(entry.Scenario.Name.Length, 40));
        foreach ((SuiteReport report, CaseReport result) in runner.Run(entries))
        {
            Print(output, result, width);
            Array.ForEach(files, file => file.Update(report));
            suite = report;
        }

        string[] faults = [.. files.Select(file => file.Finish(suite!)).OfType<string>()];
        output.Result(suite!, () => output.Line(suite!.Tally));
        CaseReport? error = suite!.Cases.Where(each => each.Outcome == CaseOutcome.Error).MaxBy(each => each.IsRadioFault);
        if (!suite.IsComplete)
            output.Note("sdrstack: stopped before the end; the reports hold the scenarios that had ended");
        return faults.Length > 0 ? output.Fail(ExitStatus.BadInput, string.Join("; ", faults))
            : error is not null ? output.Fail(error.IsRadioFault ? ExitStatus.RadioFault : ExitStatus.BadInput, $"{error.Scenario}: {error.Problems[0]}")
            : suite.Passed ? ExitStatus.Done : ExitStatus.Failed;
    }

    // With --json these lines are progress, and go to standard error.
    private static void Print(Output output, CaseReport result, int width)
    {
        Action<string> line = output.IsJson ? output.Note : output.Line;
        string rates = result.Run is RunReport run ? $"{run.Downlink.ThroughputBps / 1000,9:0.00} kbit/s down {run.Uplink.ThroughputBps / 1000,9:0.00} up {result.WallSeconds,6:0.0} s" : "";
        line($"{$"{result.Outcome}".ToUpperInvariant(),-8}{result.Scenario.PadRight(width)} {rates}{(result.Note is null ? "" : $"  ({result.Note})")}".TrimEnd());
        foreach (string problem in result.Problems)
            line($"  {problem}.");
        if (result.Run?.Flight is FlightReport flight)
            RunPrinter.Print(line, flight);
        output.Text.Flush();
    }
}

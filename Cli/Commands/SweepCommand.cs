using System.CommandLine;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

internal static class SweepCommand
{
    public static Command Create(Output output)
    {
        Argument<string> name = new("EXPERIMENT") { Description = string.Join(", ", Experiment.All.Select(experiment => experiment.Name)) };
        Option<bool> quick = new("--quick") { Description = "Fewer trials, and wider confidence intervals" };
        (Option<string> csv, Option<string> plot) = (Usage.File("--csv", "Write the points"), Usage.File("--plot", "Draw the curves, as .png or .svg"));
        (Option<long?> seed, Option<long?> threads) = (Usage.Whole("--seed", "Fixes the result, on any number of cores", 0, 1L << 53), Usage.Whole("--threads", "By default, one for each core", 1, 4096));
        Option<string> save = Usage.File("--save", "Keep the JSON result up to date here, and resume from it if it exists");
        Option<Shard?> shard = Usage.Parsed<Shard?>("--shard", "Measure only this share of the points, from 1/n to n/n", "i/n", text => Shard.Parse(text));
        Option<string[]> merge = new("--merge") { Description = "Measure nothing, but put these JSON results together", HelpName = "FILE...", AllowMultipleArgumentsPerToken = true };
        return new Command("sweep", "Measure error-rate curves by Monte-Carlo simulation") { name, quick, csv, plot, seed, threads, save, shard, merge }.Does(parsed =>
        {
            var experiment = Experiment.Find(parsed.GetRequiredValue(name));
            SweepFile[] merged = [.. (parsed.GetValue(merge) ?? []).Select(SweepFile.Read)];
            if (merged.Length > 0 && parsed.GetValue(shard) is not null)
                throw new BadInputException("--merge puts all shards together, so it takes no --shard");
            OutputFile.RequireDistinct([parsed.GetValue(csv), parsed.GetValue(plot), .. merged.Select(file => file.Path).Append(parsed.GetValue(save)).Select(path => path is null or "" ? path : Path.GetFullPath(path)).Distinct()]);
            using SweepOutputs files = new(experiment, parsed.GetValue(csv), parsed.GetValue(plot), parsed.GetValue(save), resumes: merged.Length == 0);
            (ulong number, bool isQuick) = ((ulong?)parsed.GetValue(seed) ?? merged.FirstOrDefault()?.Seed ?? 1, parsed.GetValue(quick) || merged is [{ Quick: true }, ..]);
            Ledger ledger = SweepFile.Join(merged.Append(files.Checkpoint?.Read()).OfType<SweepFile>(), experiment.Name, number, isQuick);
            SweepResult result = output.WithProgress(progress => experiment.Run(new(number, isQuick)
            {
                Progress = progress,
                // A merge is a sweep that is stopped before it starts.
                Stop = merged.Length > 0 ? new(canceled: true) : output.Stop,
                Threads = (int?)parsed.GetValue(threads) ?? Environment.ProcessorCount,
                Shard = parsed.GetValue(shard),
                Ledger = ledger,
                Grown = sweep => files.Checkpoint?.Update(sweep),
            }));

            bool cutShort = !result.Complete && (merged.Length > 0 || output.Stop.IsCancellationRequested);
            output.Result(result, () => Print(output, experiment, result));
            string kept = string.Concat(files.Commit(result, cutShort).Select(path => $"; the points so far are in {path}"));
            return !cutShort ? result.Figures.Values.All(figure => figure is not null) ? ExitStatus.Done : ExitStatus.Failed
                : output.Explain(ExitStatus.Failed, merged.Length > 0 ? $"these results are not the whole sweep: {Lacking(merged)}{kept}"
                    : $"stopped before the end{kept}; {(files.Checkpoint is null ? "with --save FILE, a sweep can be resumed" : $"the same command resumes from {files.Checkpoint.Path}")}");
        });
    }

    private static string Lacking(SweepFile[] files) =>
        files.Select(file => file.Shard?.Count).Distinct().ToArray() is [int count] && Enumerable.Range(1, count).Except(files.Select(file => file.Shard!.Value.Number)).ToArray() is [_, ..] absent
            ? $"there is no shard {string.Join(", ", absent.Take(20).Select(number => new Shard(number, count)))}{(absent.Length > 20 ? " and more" : "")}"
            : "a run was stopped before its end, and running it again finishes it";

    private static void Print(Output output, Experiment experiment, SweepResult result)
    {
        output.Line($"{experiment.Name}{(result.Shard is null ? "" : $", shard {result.Shard}")}: {experiment.Title}");
        output.Line();
        output.Table(["curve", experiment.XLabel, "trials", "errors", "rate", "95% interval"], result.Curves.SelectMany(curve => curve.Points, (curve, point) =>
            new[] { curve.Name, $"{point.X:0.0##}", $"{point.Trials}", $"{point.Errors}", $"{point.Rate:0.0000}", $"{point.Low:0.0000} to {point.High:0.0000}" }));
        output.Line();
        foreach ((string name, double? value) in result.Figures)
            output.Line($"{name} = {(value is null ? "not reached by these curves" : $"{value:G4}")}");
    }
}

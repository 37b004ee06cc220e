using System.CommandLine;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Sweeps;

namespace SdrStack.Cli.Commands;

internal static class SweepCommand
{
    public static Command Create(Output output)
    {
        Argument<string> name = new("EXPERIMENT") { Description = string.Join(", ", Experiment.All.Select(experiment => experiment.Name)) };
        Option<bool> quick = new("--quick") { Description = "Fewer trials, and wider confidence intervals" };
        (Option<string> csv, Option<string> plot) = (Usage.File("--csv", "Write the points"), Usage.File("--plot", "Draw the curves, as .png or .svg"));
        Option<long?> seed = Usage.Whole("--seed", "Fixes the result, on any number of cores", 0, 1L << 53);
        return new Command("sweep", "Measure error-rate curves by Monte-Carlo simulation") { name, quick, csv, plot, seed }.Does(parsed =>
        {
            var experiment = Experiment.Find(parsed.GetRequiredValue(name));
            OutputFile.RequireDistinct(parsed.GetValue(csv), parsed.GetValue(plot));
            if (parsed.GetValue(plot) is string picture)
                SweepPlot.RequireFormat(picture);
            using OutputFile? table = parsed.GetValue(csv) is string tablePath ? new(tablePath) : null, drawing = parsed.GetValue(plot) is string plotPath ? new(plotPath) : null;
            SweepResult result = output.WithProgress(progress => experiment.Run(new((ulong)(parsed.GetValue(seed) ?? 1), parsed.GetValue(quick)) { Progress = progress, Stop = output.Stop }));
            output.Result(result, () => Print(output, experiment, result));
            if (table is not null)
                result.WriteCsv(table.Stream);
            table?.Commit();
            drawing?.Stream.Write(SweepPlot.Draw(experiment, result, drawing.Path));
            drawing?.Commit();
            return result.Figures.Values.All(figure => figure is not null) ? ExitStatus.Done : ExitStatus.Failed;
        });
    }

    private static void Print(Output output, Experiment experiment, SweepResult result)
    {
        output.Line($"{experiment.Name}: {experiment.Title}");
        output.Line();
        output.Table(["curve", experiment.XLabel, "trials", "errors", "rate", "95% interval"], result.Curves.SelectMany(curve => curve.Points, (curve, point) =>
            new[] { curve.Name, $"{point.X:0.0##}", $"{point.Trials}", $"{point.Errors}", $"{point.Rate:0.0000}", $"{point.Low:0.0000} to {point.High:0.0000}" }));
        output.Line();
        foreach ((string name, double? value) in result.Figures)
            output.Line($"{name} = {(value is null ? "not reached by these curves" : $"{value:G4}")}");
    }
}

using System.Globalization;
using ScottPlot;
using ScottPlot.TickGenerators;
using SdrStack.Radio;

namespace SdrStack.Lab.Sweeps;

/// <summary>Draws a sweep's curves with their confidence intervals, on a logarithmic axis.</summary>
internal static class SweepPlot
{
    private const int Width = 1000, Height = 650;

    /// <summary>Refuses a name whose extension is no picture format. Call it before the work.</summary>
    public static void RequireFormat(string path)
    {
        if (Path.GetExtension(path).ToLowerInvariant() is not (".png" or ".svg"))
            throw new BadInputException($"the plot '{path}' must end in .png or .svg");
    }

    public static byte[] Draw(Experiment experiment, SweepResult result, string path)
    {
        using Plot plot = new();
        foreach (Curve curve in result.Curves)
        {
            Point[] points = [.. curve.Points.Where(point => point.Errors > 0)];
            double[] xs = [.. points.Select(point => point.X)], ys = [.. points.Select(point => Math.Log10(point.Rate))];
            var line = plot.Add.Scatter(xs, ys);
            (line.LegendText, line.LineWidth) = (curve.Name, 2);
            plot.Add.Plottable(new ScottPlot.Plottables.ErrorBar(
                xs, ys, null, null, [.. points.Select(point => Math.Log10(point.High / point.Rate))], [.. points.Select(point => Math.Log10(point.Rate / point.Low))])
            { Color = line.Color });
        }

        plot.Axes.Left.TickGenerator = new NumericAutomatic
        {
            IntegerTicksOnly = true,
            MinorTickGenerator = new LogMinorTickGenerator(),
            LabelFormatter = power => Math.Pow(10, power).ToString("0.######", CultureInfo.InvariantCulture),
        };
        plot.Title($"{experiment.Title}\n{string.Join("   ", result.Figures.Where(figure => figure.Value is not null).Select(figure => $"{figure.Key} {figure.Value:0.##}"))}");
        plot.XLabel(experiment.XLabel);
        plot.YLabel($"{experiment.YLabel}, with 95% intervals");
        plot.ShowLegend(Edge.Right);
        return path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) ? System.Text.Encoding.UTF8.GetBytes(plot.GetSvgXml(Width, Height)) : plot.GetImageBytes(Width, Height, ImageFormat.Png);
    }
}

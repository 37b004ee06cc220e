using System.Globalization;
using ScottPlot;
using ScottPlot.TickGenerators;
using SdrStack.Radio;

namespace SdrStack.Lab.Sweeps;

/// <summary>Draws a sweep's curves with their confidence intervals on a logarithmic axis, or their values on a linear one.</summary>
internal static class SweepPlot
{
    private const int Width = 1200, Height = 700;

    // A legend's lines are too short to show their dashes, so each kind has its own marker too.
    private static readonly (LinePattern Line, MarkerShape Marker)[] Kinds =
        [(LinePattern.Solid, MarkerShape.FilledCircle), (LinePattern.Dashed, MarkerShape.OpenSquare), (LinePattern.Dotted, MarkerShape.OpenTriangleUp)];

    /// <summary>Refuses a name whose extension is no picture format. Call it before the work.</summary>
    public static void RequireFormat(string path)
    {
        if (Path.GetExtension(path).ToLowerInvariant() is not (".png" or ".svg"))
            throw new BadInputException($"the plot '{path}' must end in .png or .svg");
    }

    public static byte[] Draw(Experiment experiment, SweepResult result, string path)
    {
        using Plot plot = new();
        bool values = result.Curves.Any(curve => curve.Points.Any(point => point.Value is not null));
        foreach ((int index, Curve curve) in result.Curves.Index())
        {
            Point[] points = [.. curve.Points.Where(point => values || point.Errors > 0)];
            double[] xs = [.. points.Select(point => point.X)], ys = [.. points.Select(point => point.Value ?? Math.Log10(point.Rate))];
            var line = plot.Add.Scatter(xs, ys, plot.Add.Palette.GetColor(curve.Style?.Colour ?? index));
            bool clean = curve.Points.All(point => point.Errors == 0 && point.Value is null or 0);
            (line.LegendText, line.LineWidth, line.MarkerSize) = (clean ? $"{curve.Name}: no errors" : curve.Name, 2, 7);
            (line.LinePattern, line.MarkerShape) = Kinds[curve.Style?.Line ?? 0];
            if (!values)
            {
                plot.Add.Plottable(new ScottPlot.Plottables.ErrorBar(
                    xs, ys, null, null, [.. points.Select(point => Math.Log10(point.High / point.Rate))], [.. points.Select(point => Math.Log10(point.Rate / point.Low))])
                { Color = line.Color });
            }
        }

        if (experiment.Limit is double limit)
            plot.Add.HorizontalLine(limit, 1, Colors.Black, LinePattern.Dashed).LegendText = "limit";
        if (!values)
        {
            plot.Axes.Left.TickGenerator = new NumericAutomatic
            {
                IntegerTicksOnly = true,
                MinorTickGenerator = new LogMinorTickGenerator(),
                LabelFormatter = power => Math.Pow(10, power).ToString("0.######", CultureInfo.InvariantCulture),
            };
        }

        IEnumerable<string> figures = result.Figures.Where(figure => figure.Value is not null).Select(figure => $"{figure.Key} {figure.Value:G3}");
        plot.Title(string.Join('\n', [experiment.Title, .. figures.Chunk(3).Select(line => string.Join("   ", line))]));
        plot.XLabel(experiment.XLabel);
        plot.YLabel(values ? experiment.YLabel : $"{experiment.YLabel}, with 95% intervals");
        plot.ShowLegend(Edge.Right);
        return Render(plot, path);
    }

    /// <summary>Any plot, in the format that a file's name asks for.</summary>
    public static byte[] Render(Plot plot, string path) =>
        path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) ? System.Text.Encoding.UTF8.GetBytes(plot.GetSvgXml(Width, Height)) : plot.GetImageBytes(Width, Height, ImageFormat.Png);
}

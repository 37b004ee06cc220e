using ScottPlot;
using SdrStack.Lab.Live;

namespace SdrStack.Lab.Regression;

/// <summary>The pictures of one run.</summary>
internal static class RunPlots
{
    private const int Width = 440, Height = 320;

    private static readonly Color[] Colours = [Color.FromHex("#1f6fd0"), Color.FromHex("#e07b12")];

    public static IEnumerable<(string Title, byte[] Png)> Draw(LiveFrame view)
    {
        yield return Rates(view, "Throughput", "kbit/s", direction => direction.ThroughputBps.Select(rate => rate / 1000));
        yield return Rates(view, "Block errors", "% of blocks", direction => direction.BlockErrorRate.Select(rate => 100 * rate));
        yield return Draw("Received spectrum", "MHz from the centre", "dBFS in a bin", plot =>
        {
            foreach ((int index, DirectionView direction) in view.Directions.Index().Where(each => each.Item.Receiver?.SpectrumDb.Length > 0))
            {
                float[] levels = direction.Receiver!.SpectrumDb;
                Line(plot, index, direction, levels.Select((_, bin) => (bin - (levels.Length / 2)) * direction.Receiver.SampleRate / levels.Length / 1e6), levels.Select(level => (double)level));
            }
        });
        foreach ((int index, DirectionView direction) in view.Directions.Index().Where(each => each.Item.Receiver?.Symbols.Length > 0))
        {
            yield return Draw($"Symbols, {direction.Name}", "I", "Q", plot =>
            {
                Coordinates[] points = [.. direction.Receiver!.Symbols.Chunk(2).Select(pair => new Coordinates(pair[0], pair[1]))];
                plot.Add.Markers(points, MarkerShape.FilledCircle, 2.5f, Colours[index].WithAlpha(0.6));
                plot.Axes.SetLimits(-1.6, 1.6, -1.6, 1.6);
                plot.Axes.Rules.Add(new ScottPlot.AxisRules.SquareZoomOut(plot.Axes.Bottom, plot.Axes.Left));
            });
        }
    }

    private static (string, byte[]) Rates(LiveFrame view, string title, string unit, Func<DirectionView, IEnumerable<double>> values) => Draw(title, "Air time (s)", unit, plot =>
    {
        foreach ((int index, DirectionView direction) in view.Directions.Index())
            Line(plot, index, direction, view.Times, values(direction));
        double highest = view.Directions.SelectMany(values).Append(1).Max();
        plot.Axes.SetLimits(0, view.Seconds, -0.04 * highest, 1.08 * highest);
    });

    private static void Line(Plot plot, int index, DirectionView direction, IEnumerable<double> xs, IEnumerable<double> ys)
    {
        var line = plot.Add.ScatterLine(xs.ToArray(), ys.ToArray(), Colours[index]);
        (line.LegendText, line.LineWidth) = (direction.Name, 1.6f);
    }

    private static (string, byte[]) Draw(string title, string xLabel, string yLabel, Action<Plot> add)
    {
        using Plot plot = new();
        add(plot);
        plot.Title(title, 16);
        plot.XLabel(xLabel, 14);
        plot.YLabel(yLabel, 14);
        bool lines = plot.GetPlottables<ScottPlot.Plottables.Scatter>().Any();
        if (lines)
        {
            (plot.Legend.Orientation, plot.Legend.OutlineWidth, plot.Legend.ShadowColor) = (Orientation.Horizontal, 0, Colors.Transparent);
            plot.ShowLegend(Edge.Bottom).Padding = new(0);
        }

        return (title, plot.GetImageBytes(lines ? Width : Height, Height, ImageFormat.Png));
    }
}

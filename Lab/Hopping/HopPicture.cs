using ScottPlot;
using ScottPlot.TickGenerators;
using SdrStack.Air.Hopping;
using SdrStack.Lab.Sweeps;

namespace SdrStack.Lab.Hopping;

/// <summary>Draws where the first hop ports are in time and frequency.</summary>
internal static class HopPicture
{
    /// <summary>As many as there are colours that can be told apart.</summary>
    public const int MostPorts = 10;

    /// <summary>The places of the first ports, hop by hop. The first hop has the seed itself, and the others seeds hashed from it as their sector.</summary>
    public static int[][] Pattern(int seed, int size, int hops, int ports)
    {
        int[] places = new int[size];
        return [.. Enumerable.Range(0, hops).Select(hop =>
        {
            HopPermutation.Fill(hop == 0 ? seed : HopPermutation.Seed(seed, 0, hop, 0), places);
            return places[..ports];
        })];
    }

    public static byte[] Draw(int seed, int size, int hops, int ports, string path)
    {
        using Plot plot = new();
        foreach ((int hop, int[] places) in Pattern(seed, size, hops, ports).Index())
        {
            foreach ((int port, int place) in places.Index())
            {
                // The outline keeps a place visible when it is thinner than a pixel.
                var tile = plot.Add.Rectangle(hop - 0.46, hop + 0.46, place - 0.46, place + 0.46);
                tile.FillColor = tile.LineColor = plot.Add.Palette.GetColor(port);
                (tile.LineWidth, tile.LegendText) = (size > 128 ? 3 : 1, hop == 0 ? $"port {port}" : "");
            }
        }

        plot.Axes.SetLimits(-0.5, hops - 0.5, -0.5, size - 0.5);
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        plot.Axes.Left.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        plot.Title($"Hop pattern of seed 0x{seed:X5} over {size} place{(size > 1 ? "s" : "")}");
        plot.XLabel("time: hop (frame or symbol)");
        plot.YLabel("frequency: subcarrier, tile or carrier");
        plot.ShowLegend(Edge.Right);
        return SweepPlot.Render(plot, path);
    }
}

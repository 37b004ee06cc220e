using SdrStack.Air.Lte;
using SdrStack.Lab.Decoding;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>Looks for cells in a recording. Their times count from its start, and their frequencies from its centre.</summary>
internal static class LteSearch
{
    // In seconds. A look holds a whole MIB wherever it starts.
    private const double Look = 0.08, ShortestGap = 0.04;

    /// <returns>The strongest first.</returns>
    public static FoundCell[] At(CleanSignal signal, double start, double offsetHz)
    {
        List<Iq> heard = [];
        foreach (ReadOnlyMemory<Iq> block in signal.Tune(offsetHz, CellSearch.SampleRate, CellSearch.Bandwidth, start, Look))
            heard.AddRange(block.Span);
        return [.. CellFinder.Find([.. heard], MaskSet.Standard).OrderByDescending(found => found.Power)
            .Select(found => found with { FrameSeconds = start + found.FrameSeconds, FrequencyHz = offsetHz + found.FrequencyHz })];
    }

    /// <summary>Looks at growing intervals until there is a cell, and then closes in on where it began.</summary>
    /// <param name="signal">The recording.</param>
    /// <param name="start">The first look.</param>
    /// <param name="offsetHz">The middle of the frequencies that are searched.</param>
    /// <param name="pci">The only cell that counts, if one is known.</param>
    public static FoundCell[] From(CleanSignal signal, double start, double offsetHz, int? pci = null)
    {
        FoundCell[] Wanted(double time) => [.. At(signal, time, offsetHz).Where(found => found.Cell.Pci == (pci ?? found.Cell.Pci))];
        (double missed, double last, FoundCell[] cells) = (start, signal.Seconds - ShortestGap, Wanted(start));
        for (double gap = ShortestGap, longest = Math.Clamp(signal.Seconds / 30, 0.5, 2); cells.Length == 0 && start < last; gap = Math.Min(2 * gap, longest))
        {
            (missed, start) = (start, Math.Min(start + gap, last));
            cells = Wanted(start);
        }

        while (cells.Length > 0 && start - missed > 1.5 * ShortestGap)
        {
            double middle = (missed + start) / 2;
            (missed, start, cells) = Wanted(middle) is var earlier && earlier.Length >= cells.Length ? (missed, middle, earlier) : (middle, start, cells);
        }

        return cells;
    }
}

using SdrStack.Air.Lte;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Lte;

/// <summary>
/// Measures how much stronger a PDSCH is than its reference signals suggest. A cell tells that only to the handset, and
/// may set it apart for the symbols that hold reference signals and for those that do not.
/// </summary>
internal sealed class PowerOffset(LteCell cell, ResourceGrid grid)
{
    // 64-QAM's energy spreads by 0.62 of its mean. An offset counts beyond two deviations of the mean of that, and this much.
    private const double Spread = 0.62, Least = 0.05;

    private readonly SharedElements _shared = new(cell);
    private readonly int[] _kinds = [.. Enumerable.Range(0, cell.Symbols).Select(symbol => Enumerable.Range(0, cell.Ports).Any(port => cell.FirstReference(port, symbol) is not null) ? 1 : 0)];
    private readonly float[] _amplitudes = new float[cell.Symbols];

    /// <returns>Each symbol's amplitude, until the next call; empty if there is no offset to speak of.</returns>
    public ReadOnlySpan<float> Measure(Allocation blocks, int subframe, int firstSymbol)
    {
        ReadOnlySpan<int> all = _shared.Of(blocks, subframe, firstSymbol);
        Span<(double Heard, double Expected, int Count)> sums = [default, default];
        for (int done = 0; done < all.Length; done += ResourceGrid.Stretch)
        {
            // A matched symbol of weight w has the energy w²·offset + w.
            ReadOnlySpan<Iq> matched = grid.Combine(all[done..Math.Min(all.Length, done + ResourceGrid.Stretch)], cell.Ports, out ReadOnlySpan<Iq> weights);
            for (int n = 0; n < matched.Length; n++)
            {
                ref (double Heard, double Expected, int Count) sum = ref sums[_kinds[all[done + n] / cell.Subcarriers]];
                if (weights[n].I > 0)
                    sum = (sum.Heard + (matched[n].Power / weights[n].I) - 1, sum.Expected + weights[n].I, sum.Count + 1);
            }
        }

        bool matters = false;
        for (int symbol = 0; symbol < _amplitudes.Length; symbol++)
        {
            (double heard, double expected, int count) = sums[_kinds[symbol]];
            double offset = count > 0 ? Math.Clamp(heard / expected, 0.05, 10) : 1;
            (_amplitudes[symbol], matters) = ((float)Math.Sqrt(offset), matters || Math.Abs(Math.Log(offset)) > Least + (2 * Spread / Math.Sqrt(count)));
        }

        return matters ? _amplitudes : default;
    }
}

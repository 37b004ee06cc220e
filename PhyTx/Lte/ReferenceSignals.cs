using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.Radio;

namespace SdrStack.PhyTx.Lte;

/// <summary>The values of a cell's reference signals, TS 36.211 clause 6.10.1.1.</summary>
internal sealed class ReferenceSignals(LteCell cell)
{
    private const int WidestBlocks = 110;

    private readonly Iq[][] _values = [.. Enumerable.Range(0, LteCell.Subframes * cell.Symbols).Select(n => Make(cell, n / cell.Symbols, n % cell.Symbols))];

    public ReadOnlySpan<Iq> Of(int subframe, int symbol) => _values[(subframe * cell.Symbols) + symbol];

    private static Iq[] Make(LteCell cell, int subframe, int symbol)
    {
        if ((cell.FirstReference(0, symbol) ?? cell.FirstReference(2, symbol)) is null)
            return [];
        byte[] bits = new byte[4 * WidestBlocks];
        Gold.Fill(Seeds.Reference(cell, subframe, symbol), bits);
        return [.. Enumerable.Range(WidestBlocks - cell.ResourceBlocks, 2 * cell.ResourceBlocks).Select(m => new Iq(1 - (2 * bits[2 * m]), 1 - (2 * bits[(2 * m) + 1])) * MathF.Sqrt(0.5f))];
    }
}

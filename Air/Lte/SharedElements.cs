using System.Runtime.Intrinsics;

namespace SdrStack.Air.Lte;

/// <summary>The resource elements that are left for a cell's PDSCH, as symbol · subcarriers + subcarrier.</summary>
internal sealed class SharedElements
{
    private const int Half = LteCell.SubcarriersPerBlock / 2;

    private readonly LteCell _cell;
    private readonly int[] _elements;

    // For each symbol, the subcarriers of half a resource block that no reference signal takes.
    private readonly (Vector256<int> Places, int Count)[] _free;

    public SharedElements(LteCell cell)
    {
        (_cell, _elements) = (cell, new int[(cell.Symbols * cell.Subcarriers) + Vector256<int>.Count]);
        _free = [.. Enumerable.Range(0, cell.Symbols).Select(symbol => Enumerable.Range(0, Half).Where(k => !cell.IsReference(cell.Ports, symbol, k)).ToArray())
            .Select(places => (Vector256.Create([.. places, .. new int[8]]), places.Length))];
    }

    /// <summary>An allocation's, in the order that they are filled; valid until the next call.</summary>
    public ReadOnlySpan<int> Of(Allocation blocks, int subframe, int firstSymbol)
    {
        int count = 0;
        for (int symbol = firstSymbol, end = _cell.DownlinkSymbols(subframe); symbol < end; symbol++)
        {
            (int from, int to) = Centre(subframe, symbol);
            (Vector256<int> places, int each) = _free[symbol];
            for (UInt128 left = symbol < _cell.SymbolsPerSlot ? blocks.First : blocks.Second; left != 0;)
            {
                int first = (int)UInt128.TrailingZeroCount(left), after = first + (int)UInt128.TrailingZeroCount(~(left >> first));
                for (int half = 2 * first, row = symbol * _cell.Subcarriers; half < 2 * after; half++)
                {
                    (places + Vector256.Create(row + (Half * half))).CopyTo(_elements, count);
                    count += half >= from && half < to ? 0 : each;
                }

                left = left >> after << after;
            }
        }

        return _elements.AsSpan(0, count);
    }

    /// <summary>How many a run of blocks has.</summary>
    public int Count(int start, int length, int subframe, int firstSymbol)
    {
        int count = 0;
        for (int symbol = firstSymbol, end = _cell.DownlinkSymbols(subframe); symbol < end; symbol++)
        {
            (int from, int to) = Centre(subframe, symbol);
            count += _free[symbol].Count * ((2 * length) - Math.Max(0, Math.Min(to, 2 * (start + length)) - Math.Max(from, 2 * start)));
        }

        return count;
    }

    // The halves of blocks that a synchronisation signal or the PBCH takes.
    private (int From, int To) Centre(int subframe, int symbol) =>
        (subframe % 5 * _cell.Symbols) + symbol is int place && (place == _cell.SyncSymbols.Primary || place == _cell.SyncSymbols.Secondary || (subframe == 0 && (uint)(symbol - _cell.SymbolsPerSlot) < 4))
            ? (_cell.FirstCentral / Half, (_cell.FirstCentral + LteCell.CentralSubcarriers) / Half)
            : default;
}

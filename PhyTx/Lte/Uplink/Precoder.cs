using System.Runtime.InteropServices;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Lte.Uplink;

/// <summary>The transform that makes a PUSCH a single carrier, on all of a slot's symbols at once. It keeps the power.</summary>
internal sealed class Precoder(int bandwidth)
{
    private static readonly ColumnFft?[] Transforms = [.. Enumerable.Range(0, LteCell.Bandwidths[^1] + 1).Select(blocks => Grant.IsWidth(blocks) ? new ColumnFft(LteCell.SubcarriersPerBlock * blocks) : null)];

    private readonly Iq[] _table = new Iq[ColumnFft.Columns * LteCell.SubcarriersPerBlock * bandwidth];

    /// <summary>Transforms in place a subframe's 10 or 12 symbols, each of so many values.</summary>
    public void Apply(Span<Iq> symbols, int size, bool inverse)
    {
        (ColumnFft fft, int length) = (Transforms[size / LteCell.SubcarriersPerBlock]!, symbols.Length / 2);
        Span<Iq> table = _table.AsSpan(0, ColumnFft.Columns * size);
        for (int first = 0; first < symbols.Length; first += length)
        {
            // The table outgrows the nearest cache, so each of its rows is visited once. Unused columns must not grow from call to call.
            Span<long> slot = MemoryMarshal.Cast<Iq, long>(symbols.Slice(first, length)), rows = MemoryMarshal.Cast<Iq, long>(table);
            for (int n = 0; n < size; n++)
            {
                Span<long> row = rows.Slice(ColumnFft.Columns * n, ColumnFft.Columns);
                (row[0], row[1], row[2], row[3], row[4]) = (slot[n], slot[n + size], slot[n + (2 * size)], slot[n + (3 * size)], slot[n + (4 * size)]);
                (row[5], row[6], row[7]) = (length > 5 * size ? slot[n + (5 * size)] : 0, 0, 0);
            }

            fft.Transform(table, table);
            for (int k = 0; k < size; k++)
            {
                Span<long> row = rows.Slice(ColumnFft.Columns * fft.RowOf[inverse && k > 0 ? size - k : k], ColumnFft.Columns);
                (slot[k], slot[k + size], slot[k + (2 * size)], slot[k + (3 * size)], slot[k + (4 * size)]) = (row[0], row[1], row[2], row[3], row[4]);
                if (length > 5 * size)
                    slot[k + (5 * size)] = row[5];
            }
        }

        Signal.Scale(symbols, 1 / MathF.Sqrt(size));
    }
}

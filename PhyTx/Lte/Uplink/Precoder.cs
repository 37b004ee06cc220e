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

    /// <summary>Transforms in place a subframe's symbols, each of so many values.</summary>
    public void Apply(Span<Iq> symbols, int size, bool inverse)
    {
        (ColumnFft fft, float gain, int columns) = (Transforms[size / LteCell.SubcarriersPerBlock]!, 1 / MathF.Sqrt(size), symbols.Length / size / 2);
        (Iq[] table, int[] rowOf) = (_table, fft.RowOf);
        for (int first = 0; first < 2 * columns; first += columns)
        {
            for (int column = 0; column < columns; column++)
            {
                ReadOnlySpan<Iq> values = symbols.Slice((first + column) * size, size);
                for (int n = 0; n < values.Length; n++)
                    table[(ColumnFft.Columns * n) + column] = values[n];
            }

            // The unused columns must not grow from call to call.
            for (int n = 0; n < size; n++)
                (table[(ColumnFft.Columns * n) + 5], table[(ColumnFft.Columns * n) + 6], table[(ColumnFft.Columns * n) + 7]) = (columns > 5 ? table[(ColumnFft.Columns * n) + 5] : default, default, default);
            fft.Transform(table, table);
            for (int column = 0; column < columns; column++)
            {
                Span<Iq> values = symbols.Slice((first + column) * size, size);
                for (int k = 0; k < values.Length; k++)
                    values[k] = table[(ColumnFft.Columns * rowOf[inverse && k > 0 ? size - k : k]) + column];
            }
        }

        Signal.Scale(symbols, gain);
    }
}

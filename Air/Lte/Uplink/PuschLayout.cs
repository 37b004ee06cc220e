using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte.Uplink;

/// <summary>What rides on a PUSCH beside the transport block. Values have their first bit highest.</summary>
/// <param name="AckBits">How many bits of acknowledgement; 0 for none.</param>
/// <param name="CqiBits">How many of channel quality, up to 11.</param>
internal readonly record struct Uci(int AckBits, int CqiBits)
{
    public int Ack { get; init; }

    public int Cqi { get; init; }

    /// <summary>N_bundled, which picks a scrambling of a bundled acknowledgement in TDD; 0 for none.</summary>
    public int Bundled { get; init; }
}

/// <summary>
/// How a PUSCH's symbols are shared out, TS 36.212 clauses 5.2.2.6 to 5.2.2.8. The CQI and then the data fill a table by
/// rows, whose columns are the SC-FDMA symbols. The acknowledgement overwrites the bottom of four columns.
/// </summary>
internal readonly record struct PuschLayout(LteCell Cell, Grant Grant, Uci Uci)
{
    // The offsets' values at indices 12 and 15 of TS 36.213 tables 8.6.3-1 and -3.
    private const double AckOffset = 50, CqiOffset = 6.25;

    public int Columns => Cell.Symbols - 2;

    public int Symbols => Columns * Grant.Subcarriers;

    public int AckSymbols => Math.Min(Share(Uci.AckBits, AckOffset), 4 * Grant.Subcarriers);

    public int CqiSymbols => Math.Min(Share(Uci.CqiBits, CqiOffset), Symbols);

    /// <summary>The symbol of each slot that holds the reference signal.</summary>
    public int Reference => Cell.SymbolsPerSlot - 4;

    /// <summary>The subframe's symbol that holds a column.</summary>
    public int Symbol(int column) => column + (column < Reference ? 0 : column < Reference + (Columns / 2) ? 1 : 2);

    /// <summary>Where one of the acknowledgement's symbols lies, counted by columns.</summary>
    public int AckPlace(int n) =>
        ((Cell.ExtendedPrefix ? (ReadOnlySpan<int>)[1, 7, 6, 2] : [2, 9, 8, 3])[n % 4] * Grant.Subcarriers) + Grant.Subcarriers - 1 - (n / 4);

    /// <summary>Writes one of the acknowledgement's symbols. One or two bits go on the corners of the constellation.</summary>
    /// <param name="n">Which.</param>
    /// <param name="scrambling">The whole PUSCH's sequence.</param>
    /// <param name="bits">Receives its scrambled bits.</param>
    public void WriteAck(int n, ReadOnlySpan<byte> scrambling, Span<byte> bits)
    {
        scrambling = scrambling[(AckPlace(n) * bits.Length)..];
        uint word = Uci.AckBits > 2 ? UplinkTables.Encode(UplinkTables.Basis32, Uci.Ack, Uci.AckBits) : (uint)((Uci.Ack >> 1) | ((Uci.Ack & 1) << 1) | ((int.PopCount(Uci.Ack) & 1) << 2));
        int cover = Uci.Bundled == 0 ? 0 : ((ReadOnlySpan<int>)[0b1111, 0b0101, 0b0011, 0b1001])[(Uci.Bundled - 1) % 4];
        for (int k = 0; k < bits.Length; k++)
        {
            bits[k] = (byte)(1 & (Uci.AckBits, k) switch
            {
                ( > 2, _) => (int)(word >> (((n * bits.Length) + k) % 32)) ^ scrambling[k],
                (_, >= 2) => 1,
                (2, _) => (int)(word >> (((2 * n) + k) % 3)) ^ (cover >> (((2 * n) + k) / 3 % 4)) ^ scrambling[k],
                _ => Uci.Ack ^ (cover >> (((2 * n) + k) % 4)) ^ scrambling[Uci.Bundled == 0 ? 0 : k],
            });
        }
    }

    /// <summary>Moves each symbol's bits from the order of rows to that of columns, or back.</summary>
    public void Interleave<TPair>(Span<TPair> byRows, Span<TPair> byColumns, bool back)
        where TPair : unmanaged
    {
        (int pairs, int rows, int columns) = (Grant.BitsPerSymbol / 2, Grant.Subcarriers, Columns);
        ref TPair from = ref MemoryMarshal.GetReference((back ? byColumns : byRows)[..(pairs * Symbols)]), to = ref MemoryMarshal.GetReference((back ? byRows : byColumns)[..(pairs * Symbols)]);
        (nint lines, nint length) = back ? (rows, columns) : (columns, rows);
        for (nint line = 0, step = lines * pairs, end = length * step; line < lines; line++)
        {
            for (nint at = line * pairs; at < end; at += step, to = ref Unsafe.Add(ref to, pairs))
            {
                to = Unsafe.Add(ref from, at);
                if (pairs > 1)
                    Unsafe.Add(ref to, 1) = Unsafe.Add(ref from, at + 1);
                if (pairs > 2)
                    Unsafe.Add(ref to, 2) = Unsafe.Add(ref from, at + 2);
            }
        }
    }

    private int Share(int bits, double offset)
    {
        int block = 8 * (Grant.Octets + 3);
        var cut = Segmentation.Of(block);
        return (int)Math.Ceiling(bits * Symbols * offset / (block + (cut.Blocks * cut.CheckBits)));
    }
}

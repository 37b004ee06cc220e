using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Air.Coding;

namespace SdrStack.PhyTx.Coding;

/// <summary>
/// The turbo code's <see cref="RateMatching"/>, straight from packed bits. Each of the sub-block interleaver's columns is
/// every 32nd bit of a stream, and so the same bit of each of its words. Every redundancy version starts with a column.
/// </summary>
internal sealed class CircularBuffer
{
    private const int Columns = 32, Plane = 256;

    // For each stream, the low halves of its words and then the high ones.
    private readonly ushort[] _halves = new ushort[3 * 2 * Plane];
    private readonly byte[] _last = new byte[2 * Plane];

    private static ReadOnlySpan<byte> Order => [0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30, 1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31];

    /// <param name="stream">0 to 2.</param>
    /// <param name="words">Its bits, first lowest, with room for a whole number of pairs of vectors.</param>
    /// <param name="count">How many bits there are, with the tail.</param>
    public void Set(int stream, ReadOnlySpan<ulong> words, int count)
    {
        ReadOnlySpan<Vector<uint>> rows = MemoryMarshal.Cast<ulong, Vector<uint>>(words);
        for (int row = 0, n = 0; Columns * row < count; row += Vector<ushort>.Count, n += 2)
        {
            Vector.Narrow(rows[n], rows[n + 1]).CopyTo(_halves, (2 * stream * Plane) + row);
            Vector.Narrow(rows[n] >> 16, rows[n + 1] >> 16).CopyTo(_halves, (((2 * stream) + 1) * Plane) + row);
        }
    }

    /// <summary>Fills the sent bits, one in each byte, from where a redundancy version starts.</summary>
    public void Select(int count, int version, Span<byte> sent)
    {
        // The first 32 steps are the input's columns, and the next 32 the two parities' in turn.
        for (int step = ((ReadOnlySpan<int>)[2, 26, Columns + 9, Columns + 21])[version]; !sent.IsEmpty; step = (step + 1) % (2 * Columns))
        {
            int first = (Order[step % Columns] + count) % Columns, next = (first + 1) % Columns, rows = (count - first + Columns - 1) / Columns, others = (count - next + Columns - 1) / Columns;
            int length = step < Columns ? rows : rows + others;
            Span<byte> target = sent.Length >= length + Vector<byte>.Count ? sent : _last;
            if (step < Columns)
                Column(ref Half(0, first), first % 16, length, ref target[0]);
            else if (others > rows)
                ColumnPair(ref Half(2, next), next % 16, ref Half(1, first), first % 16, length, ref target[0]);
            else
                ColumnPair(ref Half(1, first), first % 16, ref Half(2, next), next % 16, length, ref target[0]);
            length = Math.Min(length, sent.Length);
            if (target != sent)
                target[..length].CopyTo(sent);
            sent = sent[length..];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Column(ref ushort halves, int bit, int length, ref byte sent)
    {
        for (nuint n = 0; n < (nuint)length; n += (nuint)Vector<byte>.Count)
            (Vector.Narrow(Vector.LoadUnsafe(ref halves, n) >> bit, Vector.LoadUnsafe(ref halves, n + (nuint)Vector<ushort>.Count) >> bit) & Vector<byte>.One).StoreUnsafe(ref sent, n);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ColumnPair(ref ushort even, int evenBit, ref ushort odd, int oddBit, int length, ref byte sent)
    {
        for (nuint n = 0; n < (nuint)length; n += (nuint)Vector<byte>.Count)
            (Vector.AsVectorByte(((Vector.LoadUnsafe(ref even, n / 2) >> evenBit) & Vector<ushort>.One) | (Vector.LoadUnsafe(ref odd, n / 2) >> oddBit << 8)) & Vector<byte>.One).StoreUnsafe(ref sent, n);
    }

    private ref ushort Half(int stream, int column) => ref _halves[((2 * stream) + (column / 16)) * Plane];
}

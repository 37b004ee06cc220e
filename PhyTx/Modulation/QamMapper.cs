using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Air.Coding;
using SdrStack.Air.Modulation;
using SdrStack.Radio;

namespace SdrStack.PhyTx.Modulation;

/// <summary>From bits to <see cref="Qam"/> symbols with a mean power of 1.</summary>
internal static class QamMapper
{
    // By the bits in a symbol, halved, and then by those bits, first lowest.
    private static readonly Iq[][] Points = [.. Enumerable.Range(0, 4).Select(half => Enumerable.Range(0, 1 << (2 * half)).Select(word => Point(word, 2 * half)).ToArray())];

    /// <param name="bits">One in each byte.</param>
    /// <param name="bitsPerSymbol">2, 4 or 6.</param>
    /// <param name="symbols">Is filled.</param>
    public static void Map(ReadOnlySpan<byte> bits, int bitsPerSymbol, Span<Iq> symbols)
    {
        Iq[] points = Points[bitsPerSymbol / 2];
        ref byte next = ref MemoryMarshal.GetReference(bits[..(bitsPerSymbol * symbols.Length)]);
        ref Iq point = ref MemoryMarshal.GetArrayDataReference(points);
        int n = 0;

        // The product gathers the low bit of each of eight bytes in its top byte.
        for (nuint mask = (nuint)points.Length - 1; n < symbols.Length - 3; n++, next = ref Unsafe.Add(ref next, bitsPerSymbol))
            symbols[n] = Unsafe.Add(ref point, (nuint)((Unsafe.ReadUnaligned<ulong>(ref next) * 0x0102040810204080) >> 56) & mask);
        for (; n < symbols.Length; n++)
            symbols[n] = points[Bits.ReadLowFirst(bits.Slice(n * bitsPerSymbol, bitsPerSymbol))];
    }

    private static Iq Point(int word, int bits)
    {
        Iq value = default;
        for (int k = bits - 2, level = 1; k >= 0; k -= 2, level *= 2)
            value = new((1 - (2 * (word >> k & 1))) * (level - value.I), (1 - (word >> k & 2)) * (level - value.Q));
        return value * Qam.Unit(bits);
    }
}

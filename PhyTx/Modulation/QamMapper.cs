using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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
        ref long point = ref Unsafe.As<Iq, long>(ref MemoryMarshal.GetArrayDataReference(points));
        int n = 0;

        // One vector's top bits give four symbols.
        Span<long> pairs = MemoryMarshal.Cast<Iq, long>(symbols);
        for (nuint mask = (nuint)points.Length - 1; n <= symbols.Length - 16; n += 4, next = ref Unsafe.Add(ref next, 4 * bitsPerSymbol))
        {
            nuint word = (Vector256.LoadUnsafe(ref next).AsUInt16() << 7).AsByte().ExtractMostSignificantBits(), later = word >> (2 * bitsPerSymbol);
            Span<long> four = pairs.Slice(n, 4);
            (four[0], four[1]) = (Unsafe.Add(ref point, word & mask), Unsafe.Add(ref point, (word >> bitsPerSymbol) & mask));
            (four[2], four[3]) = (Unsafe.Add(ref point, later & mask), Unsafe.Add(ref point, (later >> bitsPerSymbol) & mask));
        }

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

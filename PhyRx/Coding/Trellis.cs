using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using SdrStack.Air.Coding;

namespace SdrStack.PhyRx.Coding;

/// <summary>
/// Moves on the metrics of a shift-register trellis, eight to a vector. States i and i + half both lead to 2i and 2i + 1.
/// With 16 states each half is exactly one 128-bit vector; wider ones would only add slower shuffles across lanes.
/// </summary>
internal static class Trellis
{
    /// <summary>One output's sign on the branches with a 0 input from eight states in a row. Every other branch has that or its opposite.</summary>
    public static Vector128<short> Signs(ConvolutionalCode code, int output, int firstState) =>
        Vector128.Create(Enumerable.Range(firstState, 8).Select(state => (short)(1 - (2 * code.Output(output, state << 1)))).ToArray());

    /// <summary>Viterbi's step from eight states of each half to the sixteen that they lead to.</summary>
    /// <returns>A bit for each of those, set if it was reached from the upper half.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ushort Butterfly(Vector128<short> low, Vector128<short> high, Vector128<short> branch, out Vector128<short> first, out Vector128<short> second)
    {
        Vector128<short> lowToEven = low + branch, highToEven = high - branch, lowToOdd = low - branch, highToOdd = high + branch;
        Interleave(Vector128.Max(lowToEven, highToEven), Vector128.Max(lowToOdd, highToOdd), out first, out second);
        return Decisions(Vector128.GreaterThan(highToEven, lowToEven), Vector128.GreaterThan(highToOdd, lowToOdd));
    }

    /// <summary>Merges the metrics of the even and the odd states into the order of the states.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Interleave(Vector128<short> even, Vector128<short> odd, out Vector128<short> low, out Vector128<short> high)
    {
        if (Sse2.IsSupported)
        {
            low = Sse2.UnpackLow(even, odd);
            high = Sse2.UnpackHigh(even, odd);
            return;
        }

        low = (Vector128.WidenLower(even.AsUInt16()) | (Vector128.WidenLower(odd.AsUInt16()) << 16)).AsInt16();
        high = (Vector128.WidenUpper(even.AsUInt16()) | (Vector128.WidenUpper(odd.AsUInt16()) << 16)).AsInt16();
    }

    /// <summary>The inverse of <see cref="Interleave"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Deinterleave(Vector128<short> low, Vector128<short> high, out Vector128<short> even, out Vector128<short> odd)
    {
        if (Sse2.IsSupported)
        {
            Vector128<long> a = Vector128.Shuffle(low, Vector128.Create((short)0, 2, 4, 6, 1, 3, 5, 7)).AsInt64();
            Vector128<long> b = Vector128.Shuffle(high, Vector128.Create((short)0, 2, 4, 6, 1, 3, 5, 7)).AsInt64();
            even = Sse2.UnpackLow(a, b).AsInt16();
            odd = Sse2.UnpackHigh(a, b).AsInt16();
            return;
        }

        even = Vector128.Narrow(low.AsInt32(), high.AsInt32());
        odd = Vector128.Narrow(low.AsInt32() >> 16, high.AsInt32() >> 16);
    }

    /// <summary>The first metric in every lane. Subtracting it now and then keeps the metrics inside 16 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<short> First(Vector128<short> metrics) => Vector128.Shuffle(metrics, Vector128<short>.Zero);

    /// <summary>Two comparisons as one bit for each of 16 states, in the order of the states.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ushort Decisions(Vector128<short> even, Vector128<short> odd) =>
        (ushort)((even.AsUInt16() >> 8) | (odd.AsUInt16() << 8)).AsByte().ExtractMostSignificantBits();
}

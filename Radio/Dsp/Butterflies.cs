using System.Runtime.CompilerServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>
/// Small DFTs across vectors, in place and in order. Exchanging I and Q and multiplying by <c>quarter</c> is a quarter turn
/// in the transform's direction: (1, −1) forward, and (−1, 1) inverse.
/// </summary>
internal static class Butterflies<T>
    where T : struct, IFloats<T>
{
    public const float RootHalf = 0.70710678f;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Four(ref T a, ref T b, ref T c, ref T d, T quarter)
    {
        T sum = a + c, less = a - c, oddSum = b + d, oddLess = (b - d).SwapPairs();
        a = sum + oddSum;
        b = T.MultiplyAdd(oddLess, quarter, less);
        c = sum - oddSum;
        d = T.MultiplySubtractFrom(oddLess, quarter, less);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Eight(ref T x0, ref T x1, ref T x2, ref T x3, ref T x4, ref T x5, ref T x6, ref T x7, T quarter, T rootHalf)
    {
        T e0 = x0, e1 = x2, e2 = x4, e3 = x6, o0 = x1, o1 = x3, o2 = x5, o3 = x7;
        Four(ref e0, ref e1, ref e2, ref e3, quarter);
        Four(ref o0, ref o1, ref o2, ref o3, quarter);
        o1 = T.MultiplyAdd(o1.SwapPairs(), quarter, o1);
        o2 = o2.SwapPairs();
        o3 = T.MultiplySubtractFrom(o3.SwapPairs(), quarter, o3);
        x0 = e0 + o0;
        x4 = e0 - o0;
        x1 = T.MultiplyAdd(o1, rootHalf, e1);
        x5 = T.MultiplySubtractFrom(o1, rootHalf, e1);
        x2 = T.MultiplyAdd(o2, quarter, e2);
        x6 = T.MultiplySubtractFrom(o2, quarter, e2);
        x3 = T.MultiplySubtractFrom(o3, rootHalf, e3);
        x7 = T.MultiplyAdd(o3, rootHalf, e3);
    }

    /// <summary>Multiplies by a twiddle that is stored as (cos, cos) and (−sin, sin).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Turn(T x, ref Iq twiddle, nint n) => T.MultiplyAdd(x.SwapPairs(), T.LoadPair(in twiddle, (2 * n) + 1), x * T.LoadPair(in twiddle, 2 * n));
}

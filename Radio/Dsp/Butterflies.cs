using System.Runtime.CompilerServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>Small forward DFTs across vectors, in place and in order.</summary>
internal static class Butterflies<T>
    where T : struct, IFloats<T>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Four(ref T a, ref T b, ref T c, ref T d, T down, T up)
    {
        T sum = a + c, less = a - c, oddSum = b + d, oddLess = (b - d).SwapPairs();
        a = sum + oddSum;
        b = T.MultiplyAdd(oddLess, down, less);
        c = sum - oddSum;
        d = T.MultiplyAdd(oddLess, up, less);
    }

    /// <summary>Exchanging I and Q and multiplying by <paramref name="down"/> is a factor of −j, and by <paramref name="up"/> one of j.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Eight(ref T x0, ref T x1, ref T x2, ref T x3, ref T x4, ref T x5, ref T x6, ref T x7, T down, T up, T rootHalf)
    {
        T e0 = x0, e1 = x2, e2 = x4, e3 = x6, o0 = x1, o1 = x3, o2 = x5, o3 = x7;
        Four(ref e0, ref e1, ref e2, ref e3, down, up);
        Four(ref o0, ref o1, ref o2, ref o3, down, up);
        o1 = T.MultiplyAdd(o1.SwapPairs(), down, o1) * rootHalf;
        o2 = o2.SwapPairs();
        o3 = T.MultiplyAdd(o3.SwapPairs(), up, o3) * rootHalf;
        x0 = e0 + o0;
        x4 = e0 - o0;
        x1 = e1 + o1;
        x5 = e1 - o1;
        x2 = T.MultiplyAdd(o2, down, e2);
        x6 = T.MultiplyAdd(o2, up, e2);
        x3 = e3 - o3;
        x7 = e3 + o3;
    }

    /// <summary>Multiplies by a twiddle that is stored as (cos, cos) and (−sin, sin).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Turn(T x, ref Iq twiddle, nint n) =>
        T.MultiplyAdd(x.SwapPairs(), T.Broadcast(Unsafe.Add(ref twiddle, (2 * n) + 1)), x * T.Broadcast(Unsafe.Add(ref twiddle, 2 * n)));
}

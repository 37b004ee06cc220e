using System.Runtime.CompilerServices;

namespace SdrStack.Radio.Simd;

/// <summary>What any width falls back on where the processor lacks the instruction.</summary>
internal static class PortableFloats
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Times<T>(T x, T y, bool conjugate)
        where T : struct, IFloats<T>
    {
        T swapped = y.SwapPairs(), onlyI = T.Broadcast(new Iq(1, 0)), onlyQ = T.Broadcast(new Iq(0, 1));
        T real = T.MultiplyAdd(y, onlyI, swapped * onlyQ), imaginary = T.MultiplySubtractFrom(swapped, onlyI, y * onlyQ);
        return conjugate ? T.MultiplySubtractFrom(x.SwapPairs(), imaginary, x * real) : T.MultiplyAdd(x.SwapPairs(), imaginary, x * real);
    }
}

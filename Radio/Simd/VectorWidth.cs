using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SdrStack.Radio.Simd;

/// <summary>Which copy of a kernel runs. Any width works on any processor; one that it lacks is only slower.</summary>
internal enum VectorWidth
{
    /// <summary>The widest that this processor accelerates.</summary>
    Best,
    Bits128,
    Bits256,
    Bits512,
}

/// <summary>The arguments of one call of a kernel, and its body for any width.</summary>
internal interface IKernel
{
    void Run<T>()
        where T : struct, IFloats<T>;
}

/// <summary>The same for a kernel on 16-bit metrics.</summary>
internal interface IShortKernel
{
    void Run<T>()
        where T : struct, IShorts<T>;
}

/// <summary>The one place where a width is chosen.</summary>
internal static class Kernels
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run<TKernel>(this VectorWidth width, TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        bool best = width == VectorWidth.Best;
        if (best ? Vector512.IsHardwareAccelerated : width == VectorWidth.Bits512)
            kernel.Run<Floats512>();
        else if (best ? Vector256.IsHardwareAccelerated : width == VectorWidth.Bits256)
            kernel.Run<Floats256>();
        else
            kernel.Run<Floats128>();
    }

    /// <summary>How many shorts a vector of this width holds.</summary>
    public static int Shorts(this VectorWidth width) => width == VectorWidth.Best
        ? Vector512.IsHardwareAccelerated ? Shorts512.Count : Vector256.IsHardwareAccelerated ? Shorts256.Count : Shorts128.Count
        : 4 << (int)width;

    /// <param name="lanes">8, 16 or 32.</param>
    /// <param name="kernel">What to run.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void RunShorts<TKernel>(int lanes, TKernel kernel)
        where TKernel : IShortKernel, allows ref struct
    {
        if (lanes == Shorts512.Count)
            kernel.Run<Shorts512>();
        else if (lanes == Shorts256.Count)
            kernel.Run<Shorts256>();
        else
            kernel.Run<Shorts128>();
    }
}

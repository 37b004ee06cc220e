using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SdrStack.Radio.Simd;

/// <summary>32 shorts in a 512-bit register.</summary>
internal readonly struct Shorts512(Vector512<short> lanes) : IShorts<Shorts512>
{
    private readonly Vector512<short> _lanes = lanes;

    public static int Count => 32;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 Broadcast(short value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 Load(ref readonly short source, nint offset) => new(Vector512.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 operator +(Shorts512 a, Shorts512 b) => new(a._lanes + b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 operator -(Shorts512 a, Shorts512 b) => new(a._lanes - b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 operator *(Shorts512 a, Shorts512 b) => new(a._lanes * b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 operator >>(Shorts512 a, int bits) => new(a._lanes >> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 Max(Shorts512 a, Shorts512 b) => new(Vector512.Max(a._lanes, b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 Min(Shorts512 a, Shorts512 b) => new(Vector512.Min(a._lanes, b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Exceeds(Shorts512 a, Shorts512 b) => (uint)Vector512.GreaterThan(a._lanes, b._lanes).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(ref Shorts512 a, ref Shorts512 b)
    {
        Vector512<ushort> x = a._lanes.AsUInt16(), y = b._lanes.AsUInt16();
        var order = Vector512.Create((ushort)0, 32, 1, 33, 2, 34, 3, 35, 4, 36, 5, 37, 6, 38, 7, 39, 8, 40, 9, 41, 10, 42, 11, 43, 12, 44, 13, 45, 14, 46, 15, 47);
        a = new(Avx512BW.IsSupported ? Avx512BW.PermuteVar32x16x2(x, order, y).AsInt16() : (Vector512.WidenLower(x) | (Vector512.WidenLower(y) << 16)).AsInt16());
        b = new(Avx512BW.IsSupported ? Avx512BW.PermuteVar32x16x2(x, order + Vector512.Create((ushort)16), y).AsInt16() : (Vector512.WidenUpper(x) | (Vector512.WidenUpper(y) << 16)).AsInt16());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(ref short destination, nint offset) => _lanes.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shorts512 Permute(Shorts512 lanes) => new(Vector512.ShuffleNative(_lanes, lanes._lanes));
}

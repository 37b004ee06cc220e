using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SdrStack.Radio.Simd;

/// <summary>8 shorts in a 128-bit register.</summary>
internal readonly struct Shorts128(Vector128<short> lanes) : IShorts<Shorts128>
{
    private readonly Vector128<short> _lanes = lanes;

    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 Broadcast(short value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 Load(ref readonly short source, nint offset) => new(Vector128.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 operator +(Shorts128 a, Shorts128 b) => new(a._lanes + b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 operator -(Shorts128 a, Shorts128 b) => new(a._lanes - b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 operator *(Shorts128 a, Shorts128 b) => new(a._lanes * b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 operator >>(Shorts128 a, int bits) => new(a._lanes >> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 Max(Shorts128 a, Shorts128 b) => new(Vector128.Max(a._lanes, b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 Min(Shorts128 a, Shorts128 b) => new(Vector128.Min(a._lanes, b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Exceeds(Shorts128 a, Shorts128 b) => Vector128.GreaterThan(a._lanes, b._lanes).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(ref Shorts128 a, ref Shorts128 b)
    {
        Vector128<short> x = a._lanes, y = b._lanes;
        a = new(Sse2.IsSupported ? Sse2.UnpackLow(x, y) : (Vector128.WidenLower(x.AsUInt16()) | (Vector128.WidenLower(y.AsUInt16()) << 16)).AsInt16());
        b = new(Sse2.IsSupported ? Sse2.UnpackHigh(x, y) : (Vector128.WidenUpper(x.AsUInt16()) | (Vector128.WidenUpper(y.AsUInt16()) << 16)).AsInt16());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(ref short destination, nint offset) => _lanes.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shorts128 Permute(Shorts128 lanes) => new(Vector128.ShuffleNative(_lanes, lanes._lanes));
}

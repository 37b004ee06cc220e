using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SdrStack.Radio.Simd;

/// <summary>16 shorts in a 256-bit register.</summary>
internal readonly struct Shorts256(Vector256<short> lanes) : IShorts<Shorts256>
{
    private readonly Vector256<short> _lanes = lanes;

    public static int Count => 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 Broadcast(short value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 Load(ref readonly short source, nint offset) => new(Vector256.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 operator +(Shorts256 a, Shorts256 b) => new(a._lanes + b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 operator -(Shorts256 a, Shorts256 b) => new(a._lanes - b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 operator *(Shorts256 a, Shorts256 b) => new(a._lanes * b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 operator >>(Shorts256 a, int bits) => new(a._lanes >> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 Max(Shorts256 a, Shorts256 b) => new(Vector256.Max(a._lanes, b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 Min(Shorts256 a, Shorts256 b) => new(Vector256.Min(a._lanes, b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Exceeds(Shorts256 a, Shorts256 b) => Vector256.GreaterThan(a._lanes, b._lanes).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(ref Shorts256 a, ref Shorts256 b)
    {
        Vector256<ushort> x = a._lanes.AsUInt16(), y = b._lanes.AsUInt16();
        if (Avx2.IsSupported)
        {
            Vector256<short> low = Avx2.UnpackLow(x, y).AsInt16(), high = Avx2.UnpackHigh(x, y).AsInt16();
            a = new(Avx2.Permute2x128(low, high, 0x20));
            b = new(Avx2.Permute2x128(low, high, 0x31));
            return;
        }

        a = new((Vector256.WidenLower(x) | (Vector256.WidenLower(y) << 16)).AsInt16());
        b = new((Vector256.WidenUpper(x) | (Vector256.WidenUpper(y) << 16)).AsInt16());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(ref short destination, nint offset) => _lanes.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shorts256 Permute(Shorts256 lanes) => new(Vector256.ShuffleNative(_lanes, lanes._lanes));
}

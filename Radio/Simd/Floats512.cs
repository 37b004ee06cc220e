using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SdrStack.Radio.Simd;

/// <summary>16 floats in a 512-bit register.</summary>
internal readonly struct Floats512(Vector512<float> lanes) : IFloats<Floats512>
{
    private readonly Vector512<float> _lanes = lanes;

    public static int Count => 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats512 Broadcast(float value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats512 Broadcast(Iq value) => new(Vector512.Create(Unsafe.BitCast<Iq, long>(value)).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats512 Load(ref readonly float source, nint offset) => new(Vector512.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats512 operator +(Floats512 a, Floats512 b) => new(a._lanes + b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats512 operator -(Floats512 a, Floats512 b) => new(a._lanes - b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats512 operator *(Floats512 a, Floats512 b) => new(a._lanes * b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats512 MultiplyAdd(Floats512 a, Floats512 b, Floats512 c) =>
        new(Vector512.MultiplyAddEstimate(a._lanes, b._lanes, c._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(ref Floats512 a, ref Floats512 b)
    {
        Vector512<double> x = a._lanes.AsDouble(), y = b._lanes.AsDouble();
        a = new((Avx512F.IsSupported ? Avx512F.PermuteVar8x64x2(x, Vector512.Create(0, 8, 1, 9, 2, 10, 3, 11), y) : Vector512.Create(x[0], y[0], x[1], y[1], x[2], y[2], x[3], y[3])).AsSingle());
        b = new((Avx512F.IsSupported ? Avx512F.PermuteVar8x64x2(x, Vector512.Create(4, 12, 5, 13, 6, 14, 7, 15), y) : Vector512.Create(x[4], y[4], x[5], y[5], x[6], y[6], x[7], y[7])).AsSingle());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(ref float destination, nint offset) => _lanes.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats512 SwapPairs() =>
        new(Vector512.Shuffle(_lanes, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Iq SumPairs() => new Floats256(_lanes.GetLower() + _lanes.GetUpper()).SumPairs();
}

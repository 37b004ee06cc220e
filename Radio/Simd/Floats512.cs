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
    public static Floats512 LoadPair(ref readonly Iq source, nint offset) => new(Vector512.Create(Unsafe.Add(ref Unsafe.As<Iq, double>(ref Unsafe.AsRef(in source)), offset)).AsSingle());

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
    public static Floats512 MultiplySubtractFrom(Floats512 a, Floats512 b, Floats512 c) =>
        new(Avx512F.IsSupported ? Avx512F.FusedMultiplyAddNegated(a._lanes, b._lanes, c._lanes) : c._lanes - (a._lanes * b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void LoadColumns(ref float table, nint apart, out Floats512 x0, out Floats512 x1, out Floats512 x2, out Floats512 x3, out Floats512 x4, out Floats512 x5, out Floats512 x6, out Floats512 x7)
    {
        Four(ref table, apart, 0, out x0, out x1, out x2, out x3);
        Four(ref table, apart, 8, out x4, out x5, out x6, out x7);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(ref float destination, nint offset) => _lanes.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats512 PlusProduct(Floats512 factor, ref readonly float source, nint offset) =>
        new(Vector512.MultiplyAddEstimate(factor._lanes, Vector512.LoadUnsafe(in source, (nuint)offset), _lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats512 Times(Floats512 other, bool conjugate = false)
    {
        if (!Avx512F.IsSupported)
            return PortableFloats.Times(this, other, conjugate);
        Vector512<float> crossed = SwapPairs()._lanes * Avx512F.DuplicateOddIndexed(other._lanes), real = Avx512F.DuplicateEvenIndexed(other._lanes);
        return new(conjugate ? Avx512F.FusedMultiplySubtractAdd(_lanes, real, crossed) : Avx512F.FusedMultiplyAddSubtract(_lanes, real, crossed));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats512 Turn(ref readonly float source, nint cosines, nint sines)
    {
        Vector512<float> swapped = SwapPairs()._lanes, straight = _lanes * Vector512.LoadUnsafe(in source, (nuint)cosines);
        return new(Vector512.MultiplyAddEstimate(swapped, Vector512.LoadUnsafe(in source, (nuint)sines), straight));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats512 SwapPairs() =>
        new(Vector512.Shuffle(_lanes, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Iq SumPairs() => new Floats256(_lanes.GetLower() + _lanes.GetUpper()).SumPairs();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Four(ref float table, nint apart, nuint at, out Floats512 x0, out Floats512 x1, out Floats512 x2, out Floats512 x3)
    {
        // Rows four apart are loaded together. Then one round of shuffles pairs neighbouring rows, and another the pairs.
        Vector512<double> a = Halves(ref table, apart, 0, at), b = Halves(ref table, apart, 1, at), c = Halves(ref table, apart, 2, at), d = Halves(ref table, apart, 3, at);
        Vector512<long> even = Vector512.Create(0, 8, 2, 10, 4, 12, 6, 14), odd = Vector512.Create(1, 9, 3, 11, 5, 13, 7, 15);
        Vector512<long> low = Vector512.Create(0, 1, 8, 9, 4, 5, 12, 13), high = Vector512.Create(2, 3, 10, 11, 6, 7, 14, 15);
        Vector512<double> p = Pick(a, even, b), q = Pick(a, odd, b), r = Pick(c, even, d), s = Pick(c, odd, d);
        (x0, x1, x2, x3) = (new(Pick(p, low, r).AsSingle()), new(Pick(q, low, s).AsSingle()), new(Pick(p, high, r).AsSingle()), new(Pick(q, high, s).AsSingle()));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Halves(ref float table, nint apart, int row, nuint at) => Vector512.Create(
        Vector256.LoadUnsafe(ref table, (nuint)(row * apart) + at), Vector256.LoadUnsafe(ref table, (nuint)((row + 4) * apart) + at)).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Pick(Vector512<double> a, Vector512<long> lanes, Vector512<double> b) =>
        Avx512F.IsSupported ? Avx512F.PermuteVar8x64x2(a, lanes, b) : Vector512.Shuffle(a, lanes) | Vector512.Shuffle(b, lanes - Vector512.Create(8L));
}

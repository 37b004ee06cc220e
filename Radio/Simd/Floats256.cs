using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SdrStack.Radio.Simd;

/// <summary>8 floats in a 256-bit register.</summary>
internal readonly struct Floats256(Vector256<float> lanes) : IFloats<Floats256>
{
    private readonly Vector256<float> _lanes = lanes;

    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats256 Broadcast(float value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats256 Broadcast(Iq value) => new(Vector256.Create(Unsafe.BitCast<Iq, long>(value)).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats256 Load(ref readonly float source, nint offset) => new(Vector256.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats256 LoadPair(ref readonly Iq source, nint offset) => new(Vector256.Create(Unsafe.Add(ref Unsafe.As<Iq, double>(ref Unsafe.AsRef(in source)), offset)).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats256 operator +(Floats256 a, Floats256 b) => new(a._lanes + b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats256 operator -(Floats256 a, Floats256 b) => new(a._lanes - b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats256 operator *(Floats256 a, Floats256 b) => new(a._lanes * b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats256 MultiplyAdd(Floats256 a, Floats256 b, Floats256 c) =>
        new(Vector256.MultiplyAddEstimate(a._lanes, b._lanes, c._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats256 MultiplySubtractFrom(Floats256 a, Floats256 b, Floats256 c) =>
        new(Fma.IsSupported ? Fma.MultiplyAddNegated(a._lanes, b._lanes, c._lanes) : c._lanes - (a._lanes * b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void LoadColumns(ref float table, nint apart, out Floats256 x0, out Floats256 x1, out Floats256 x2, out Floats256 x3, out Floats256 x4, out Floats256 x5, out Floats256 x6, out Floats256 x7)
    {
        ref float a = ref table, b = ref Unsafe.Add(ref a, apart), c = ref Unsafe.Add(ref b, apart), d = ref Unsafe.Add(ref c, apart);
        Pair(ref a, ref b, ref c, ref d, 0, out x0, out x1);
        Pair(ref a, ref b, ref c, ref d, 4, out x2, out x3);
        Pair(ref a, ref b, ref c, ref d, 8, out x4, out x5);
        Pair(ref a, ref b, ref c, ref d, 12, out x6, out x7);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(ref float destination, nint offset) => _lanes.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats256 PlusProduct(Floats256 factor, ref readonly float source, nint offset) =>
        new(Vector256.MultiplyAddEstimate(factor._lanes, Vector256.LoadUnsafe(in source, (nuint)offset), _lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats256 Times(Floats256 other, bool conjugate = false)
    {
        if (!Fma.IsSupported)
            return PortableFloats.Times(this, other, conjugate);
        Vector256<float> crossed = SwapPairs()._lanes * Avx.DuplicateOddIndexed(other._lanes), real = Avx.DuplicateEvenIndexed(other._lanes);
        return new(conjugate ? Fma.MultiplySubtractAdd(_lanes, real, crossed) : Fma.MultiplyAddSubtract(_lanes, real, crossed));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats256 Turn(ref readonly float source, nint cosines, nint sines)
    {
        Vector256<float> swapped = SwapPairs()._lanes, straight = _lanes * Vector256.LoadUnsafe(in source, (nuint)cosines);
        return new(Vector256.MultiplyAddEstimate(swapped, Vector256.LoadUnsafe(in source, (nuint)sines), straight));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats256 SwapPairs() =>
        new(Vector256.Shuffle(_lanes, Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Iq SumPairs() => new Floats128(_lanes.GetLower() + _lanes.GetUpper()).SumPairs();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Pair(ref float a, ref float b, ref float c, ref float d, nuint at, out Floats256 even, out Floats256 odd)
    {
        // Loading by halves spares the shuffles that would cross them.
        Vector256<double> x = Vector256.Create(Vector128.LoadUnsafe(ref a, at), Vector128.LoadUnsafe(ref c, at)).AsDouble();
        Vector256<double> y = Vector256.Create(Vector128.LoadUnsafe(ref b, at), Vector128.LoadUnsafe(ref d, at)).AsDouble();
        even = new((Avx.IsSupported ? Avx.UnpackLow(x, y) : Vector256.Create(x[0], y[0], x[2], y[2])).AsSingle());
        odd = new((Avx.IsSupported ? Avx.UnpackHigh(x, y) : Vector256.Create(x[1], y[1], x[3], y[3])).AsSingle());
    }
}

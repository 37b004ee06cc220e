using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SdrStack.Radio.Simd;

/// <summary>4 floats in a 128-bit register.</summary>
internal readonly struct Floats128(Vector128<float> lanes) : IFloats<Floats128>
{
    private readonly Vector128<float> _lanes = lanes;

    public static int Count => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 Broadcast(float value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 Broadcast(Iq value) => new(Vector128.Create(Unsafe.BitCast<Iq, long>(value)).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 Load(ref readonly float source, nint offset) => new(Vector128.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 LoadPair(ref readonly Iq source, nint offset) => new(Vector128.Create(Unsafe.Add(ref Unsafe.As<Iq, double>(ref Unsafe.AsRef(in source)), offset)).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 operator +(Floats128 a, Floats128 b) => new(a._lanes + b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 operator -(Floats128 a, Floats128 b) => new(a._lanes - b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 operator *(Floats128 a, Floats128 b) => new(a._lanes * b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 MultiplyAdd(Floats128 a, Floats128 b, Floats128 c) =>
        new(Vector128.MultiplyAddEstimate(a._lanes, b._lanes, c._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 MultiplySubtractFrom(Floats128 a, Floats128 b, Floats128 c) =>
        new(Fma.IsSupported ? Fma.MultiplyAddNegated(a._lanes, b._lanes, c._lanes) : c._lanes - (a._lanes * b._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void LoadColumns(ref float table, nint apart, out Floats128 x0, out Floats128 x1, out Floats128 x2, out Floats128 x3, out Floats128 x4, out Floats128 x5, out Floats128 x6, out Floats128 x7)
    {
        ref float a = ref table, b = ref Unsafe.Add(ref table, apart);
        Pair(ref a, ref b, 0, out x0, out x1);
        Pair(ref a, ref b, 4, out x2, out x3);
        Pair(ref a, ref b, 8, out x4, out x5);
        Pair(ref a, ref b, 12, out x6, out x7);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(ref float destination, nint offset) => _lanes.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats128 PlusProduct(Floats128 factor, ref readonly float source, nint offset) =>
        new(Vector128.MultiplyAddEstimate(factor._lanes, Vector128.LoadUnsafe(in source, (nuint)offset), _lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats128 Times(Floats128 other, bool conjugate = false)
    {
        if (!Fma.IsSupported)
            return PortableFloats.Times(this, other, conjugate);
        Vector128<float> crossed = SwapPairs()._lanes * Sse3.MoveHighAndDuplicate(other._lanes), real = Sse3.MoveLowAndDuplicate(other._lanes);
        return new(conjugate ? Fma.MultiplySubtractAdd(_lanes, real, crossed) : Fma.MultiplyAddSubtract(_lanes, real, crossed));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats128 Turn(ref readonly float source, nint cosines, nint sines)
    {
        Vector128<float> swapped = SwapPairs()._lanes, straight = _lanes * Vector128.LoadUnsafe(in source, (nuint)cosines);
        return new(Vector128.MultiplyAddEstimate(swapped, Vector128.LoadUnsafe(in source, (nuint)sines), straight));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats128 SwapPairs() =>
        new(Vector128.Shuffle(_lanes, Vector128.Create(1, 0, 3, 2)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Iq SumPairs()
    {
        Vector128<float> sum = _lanes + Vector128.Shuffle(_lanes, Vector128.Create(2, 3, 0, 1));
        return new(sum.ToScalar(), sum.GetElement(1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Pair(ref float a, ref float b, nuint at, out Floats128 even, out Floats128 odd)
    {
        Vector128<double> x = Vector128.LoadUnsafe(ref a, at).AsDouble(), y = Vector128.LoadUnsafe(ref b, at).AsDouble();
        even = new((Sse2.IsSupported ? Sse2.UnpackLow(x, y) : x.WithElement(1, y.ToScalar())).AsSingle());
        odd = new((Sse2.IsSupported ? Sse2.UnpackHigh(x, y) : y.WithElement(0, x.GetElement(1))).AsSingle());
    }
}

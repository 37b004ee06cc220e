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
    public static Floats128 operator +(Floats128 a, Floats128 b) => new(a._lanes + b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 operator -(Floats128 a, Floats128 b) => new(a._lanes - b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 operator *(Floats128 a, Floats128 b) => new(a._lanes * b._lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Floats128 MultiplyAdd(Floats128 a, Floats128 b, Floats128 c) =>
        new(Vector128.MultiplyAddEstimate(a._lanes, b._lanes, c._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(ref Floats128 a, ref Floats128 b)
    {
        Vector128<double> x = a._lanes.AsDouble(), y = b._lanes.AsDouble();
        a = new((Sse2.IsSupported ? Sse2.UnpackLow(x, y) : x.WithElement(1, y.ToScalar())).AsSingle());
        b = new((Sse2.IsSupported ? Sse2.UnpackHigh(x, y) : y.WithElement(0, x.GetElement(1))).AsSingle());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(ref float destination, nint offset) => _lanes.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Floats128 SwapPairs() =>
        new(Vector128.Shuffle(_lanes, Vector128.Create(1, 0, 3, 2)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Iq SumPairs()
    {
        Vector128<float> sum = _lanes + Vector128.Shuffle(_lanes, Vector128.Create(2, 3, 0, 1));
        return new(sum.ToScalar(), sum.GetElement(1));
    }
}

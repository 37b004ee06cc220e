namespace SdrStack.Radio.Simd;

/// <summary>
/// A vector of floats of some width. A kernel is written once over this, and the JIT compiles a copy for each width.
/// Even lanes hold I and odd lanes Q wherever the contents are samples.
/// </summary>
internal interface IFloats<T>
    where T : struct, IFloats<T>
{
    static abstract int Count { get; }

    static abstract T Broadcast(float value);

    /// <summary>The same sample in every pair of lanes.</summary>
    static abstract T Broadcast(Iq value);

    /// <summary>Unchecked: the kernel checks its lengths once, before its loop.</summary>
    static abstract T Load(ref readonly float source, nint offset);

    /// <summary>One sample from memory in every pair of lanes. In a loop it takes a third of the instructions of <see cref="Broadcast(Iq)"/>.</summary>
    static abstract T LoadPair(ref readonly Iq source, nint offset);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    /// <summary>a·b + c.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>c − a·b.</summary>
    static abstract T MultiplySubtractFrom(T a, T b, T c);

    /// <summary>Reads the columns of a table whose rows hold eight samples, from as many rows as a vector has samples, so many floats apart. Unchecked.</summary>
    static abstract void LoadColumns(ref float table, nint apart, out T x0, out T x1, out T x2, out T x3, out T x4, out T x5, out T x6, out T x7);

    /// <summary>Unchecked, as <see cref="Load"/> is.</summary>
    void Store(ref float destination, nint offset);

    /// <summary>Adds a factor times a vector in memory, in one instruction where <see cref="Load"/> and <see cref="MultiplyAdd"/> take three.</summary>
    T PlusProduct(T factor, ref readonly float source, nint offset);

    /// <summary>Each sample times its counterpart, or that one's conjugate.</summary>
    T Times(T other, bool conjugate = false);

    /// <summary>Each sample times a factor that is stored as (cos, cos) at one offset and (−sin, sin) at another. Unchecked.</summary>
    T Turn(ref readonly float source, nint cosines, nint sines);

    /// <summary>Exchanges I and Q in each sample.</summary>
    T SwapPairs();

    /// <summary>The sum of the samples held.</summary>
    Iq SumPairs();
}

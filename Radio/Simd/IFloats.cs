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

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    /// <summary>a·b + c.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>Reads the columns of a table whose rows hold eight samples, from as many of the listed rows as a vector has samples. Unchecked.</summary>
    static abstract void LoadColumns(ref float table, ref int rows, out T x0, out T x1, out T x2, out T x3, out T x4, out T x5, out T x6, out T x7);

    /// <summary>Unchecked, as <see cref="Load"/> is.</summary>
    void Store(ref float destination, nint offset);

    /// <summary>Exchanges I and Q in each sample.</summary>
    T SwapPairs();

    /// <summary>The sum of the samples held.</summary>
    Iq SumPairs();
}

namespace SdrStack.Radio.Simd;

/// <summary>What <see cref="IFloats{T}"/> is to samples, for a trellis's 16-bit metrics. Sums wrap, and loads and stores are unchecked.</summary>
internal interface IShorts<T>
    where T : struct, IShorts<T>
{
    static abstract int Count { get; }

    static abstract T Broadcast(short value);

    static abstract T Load(ref readonly short source, nint offset);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator >>(T a, int bits);

    static abstract T Max(T a, T b);

    static abstract T Min(T a, T b);

    /// <summary>A bit for each lane, set where a is greater.</summary>
    static abstract uint Exceeds(T a, T b);

    /// <summary>Takes lanes from a and b in turn, and leaves the first half of them in a and the second in b.</summary>
    static abstract void Zip(ref T a, ref T b);

    void Store(ref short destination, nint offset);

    /// <summary>Each lane of the result is the one that is named there.</summary>
    T Permute(T lanes);
}

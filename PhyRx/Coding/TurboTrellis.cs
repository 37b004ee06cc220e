using System.Runtime.CompilerServices;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Coding;

/// <summary>How many parities each encoder has. As a type, it gives each count its own loops, which then fit 16 registers.</summary>
internal interface IParities
{
    static abstract bool AreTwo { get; }
}

internal readonly struct OneParity : IParities
{
    public static bool AreTwo => false;
}

internal readonly struct TwoParities : IParities
{
    public static bool AreTwo => true;
}

/// <summary>
/// Max-log-MAP on one 8-state encoder's trellis, with a window in each lane. A branch gains the soft bit of each of its
/// outputs that is 0. The second parity equals the input in states 0 to 3, and is its opposite in the others.
/// State 0's metric is taken off all of them in each row, which keeps them in range, so only the other seven are held.
/// </summary>
internal static class TurboTrellis<T, TParities>
    where T : struct, IShorts<T>
    where TParities : struct, IParities
{
    private const int Held = 7;

    /// <summary>Goes from the windows' ends to their starts, and keeps the metrics after each row.</summary>
    /// <param name="input">The soft input bits, with what the other decoder added.</param>
    /// <param name="parity">The first parity's.</param>
    /// <param name="second">How far after those the second parity's lie.</param>
    /// <param name="length">The shorts in the rows.</param>
    /// <param name="edge">The metrics to start from, which the last ones replace.</param>
    /// <param name="kept">Receives <see cref="Held"/> vectors for each row.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Backward(ref short input, ref short parity, nint second, nint length, ref short edge, ref short kept)
    {
        Load(ref edge, out T m1, out T m2, out T m3, out T m4, out T m5, out T m6, out T m7);
        kept = ref Unsafe.Add(ref kept, Held * length);
        for (nint at = length - T.Count; at >= 0; at -= T.Count)
        {
            kept = ref Unsafe.Subtract(ref kept, Held * T.Count);
            Store(ref kept, m1, m2, m3, m4, m5, m6, m7);
            T x = T.Load(in input, at), p = T.Load(in parity, at), q = TParities.AreTwo ? T.Load(in parity, at + second) : default;
            T low = TParities.AreTwo ? x + q : x, lowBoth = low + p, high = TParities.AreTwo ? x - q : x, highBoth = TParities.AreTwo ? high + p : lowBoth;
            T n0 = T.Max(lowBoth, m4), n1 = T.Max(m4 + lowBoth, default), n2 = T.Max(m5 + low, m1 + p), n3 = T.Max(m1 + low, m5 + p);
            T n4 = T.Max(m2 + high, m6 + p), n5 = T.Max(m6 + high, m2 + p), n6 = T.Max(m7 + highBoth, m3), n7 = T.Max(m3 + highBoth, m7);
            T highFloor = TParities.AreTwo ? n0 - q : n0;
            (m1, m2, m3, m4, m5, m6, m7) = (n1 - n0, n2 - n0, n3 - n0, n4 - highFloor, n5 - highFloor, n6 - highFloor, n7 - highFloor);
        }

        Store(ref edge, m1, m2, m3, m4, m5, m6, m7);
    }

    /// <summary>Goes the other way after <see cref="Backward"/>, and writes the whole opinion of each bit.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Forward(ref short input, ref short parity, nint second, nint length, ref short edge, ref short kept, ref short opinions) =>
        Advance(ref input, ref parity, second, length, ref edge, ref kept, ref opinions, decides: true);

    /// <summary>The same for the metrics alone.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void RunUp(ref short input, ref short parity, nint second, nint length, ref short edge) =>
        Advance(ref input, ref parity, second, length, ref edge, ref edge, ref edge, decides: false);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Advance(ref short input, ref short parity, nint second, nint length, ref short edge, ref short kept, ref short opinions, bool decides)
    {
        Load(ref edge, out T m1, out T m2, out T m3, out T m4, out T m5, out T m6, out T m7);
        for (nint at = 0; at < length; at += T.Count)
        {
            T x = T.Load(in input, at), p = T.Load(in parity, at), q = TParities.AreTwo ? T.Load(in parity, at + second) : default;
            if (TParities.AreTwo)
                (m4, m5, m6, m7) = (m4 + q, m5 + q, m6 + q, m7 + q);

            // Each state is reached by an input of 0 and by one of 1.
            T low = TParities.AreTwo ? x + q : x, lowBoth = low + p, high = TParities.AreTwo ? x - q : x, highBoth = TParities.AreTwo ? high + p : lowBoth;
            T zero = lowBoth, one = m1, n0 = T.Max(lowBoth, m1), n4 = T.Max(m1 + lowBoth, default);
            if (decides)
                (zero, one) = (T.Max(zero, m1 + lowBoth + T.Load(in kept, 3 * T.Count)), T.Max(one, T.Load(in kept, 3 * T.Count)));
            T n3 = Join(m7 + highBoth, m6, ref kept, 3, ref zero, ref one, decides), n7 = Join(m6 + highBoth, m7, ref kept, 7, ref zero, ref one, decides);
            T n1 = Join(m3 + low, m2 + p, ref kept, 1, ref zero, ref one, decides), n5 = Join(m2 + low, m3 + p, ref kept, 5, ref zero, ref one, decides);
            T n2 = Join(m4 + high, m5 + p, ref kept, 2, ref zero, ref one, decides), n6 = Join(m5 + high, m4 + p, ref kept, 6, ref zero, ref one, decides);
            if (decides)
            {
                (zero - one).Store(ref opinions, at);
                kept = ref Unsafe.Add(ref kept, Held * T.Count);
            }

            (m1, m2, m3, m4, m5, m6, m7) = (n1 - n0, n2 - n0, n3 - n0, n4 - n0, n5 - n0, n6 - n0, n7 - n0);
        }

        Store(ref edge, m1, m2, m3, m4, m5, m6, m7);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Join(T byZero, T byOne, ref short later, int state, ref T zero, ref T one, bool decides)
    {
        T best = T.Max(byZero, byOne);
        if (decides)
        {
            T rest = T.Load(in later, (state - 1) * T.Count);
            zero = T.Max(zero, byZero + rest);
            one = T.Max(one, byOne + rest);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Load(ref short from, out T m1, out T m2, out T m3, out T m4, out T m5, out T m6, out T m7)
    {
        (m1, m2, m3, m4) = (T.Load(in from, 0), T.Load(in from, T.Count), T.Load(in from, 2 * T.Count), T.Load(in from, 3 * T.Count));
        (m5, m6, m7) = (T.Load(in from, 4 * T.Count), T.Load(in from, 5 * T.Count), T.Load(in from, 6 * T.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(ref short to, T m1, T m2, T m3, T m4, T m5, T m6, T m7)
    {
        m1.Store(ref to, 0);
        m2.Store(ref to, T.Count);
        m3.Store(ref to, 2 * T.Count);
        m4.Store(ref to, 3 * T.Count);
        m5.Store(ref to, 4 * T.Count);
        m6.Store(ref to, 5 * T.Count);
        m7.Store(ref to, 6 * T.Count);
    }
}

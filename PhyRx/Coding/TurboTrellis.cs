using System.Runtime.CompilerServices;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Coding;

/// <summary>
/// Max-log-MAP on one 8-state encoder's trellis, with a window in each lane. A branch gains the soft bit of each of its
/// outputs that is 0. The second parity equals the input in states 0 to 3, and is its opposite in the others.
/// </summary>
internal static class TurboTrellis<T>
    where T : struct, IShorts<T>
{
    public const int States = 8;

    /// <summary>Goes from the windows' ends to their starts, and keeps the metrics after each row.</summary>
    /// <param name="input">The soft input bits, with what the other decoder added.</param>
    /// <param name="parity">The first parity's.</param>
    /// <param name="second">How far after those the second parity's lie; 0 if there is none.</param>
    /// <param name="length">The shorts in the rows.</param>
    /// <param name="edge">The metrics to start from, which the last ones replace.</param>
    /// <param name="kept">Receives <see cref="States"/> vectors for each row.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Backward(ref short input, ref short parity, nint second, nint length, ref short edge, ref short kept)
    {
        Load(ref edge, out T m0, out T m1, out T m2, out T m3, out T m4, out T m5, out T m6, out T m7);
        for (nint at = length - T.Count; at >= 0; at -= T.Count)
        {
            Store(ref Unsafe.Add(ref kept, States * at), m0, m1, m2, m3, m4, m5, m6, m7);
            T low = T.Load(in input, at), high = low, p = T.Load(in parity, at), q = default;
            if (second != 0)
            {
                q = T.Load(in parity, at + second);
                (low, high) = (low + q, high - q);
            }

            T lowBoth = low + p, highBoth = high + p;
            T n0 = T.Max(m0 + lowBoth, m4), n1 = T.Max(m4 + lowBoth, m0), n2 = T.Max(m5 + low, m1 + p), n3 = T.Max(m1 + low, m5 + p);
            T n4 = T.Max(m2 + high, m6 + p), n5 = T.Max(m6 + high, m2 + p), n6 = T.Max(m7 + highBoth, m3), n7 = T.Max(m3 + highBoth, m7);

            // Taking off the last row's first metric keeps them all in range, and is not in the way of the next row.
            T floor = m0, highFloor = m0 - q;
            (m0, m1, m2, m3, m4, m5, m6, m7) = (n0 - floor, n1 - floor, n2 - floor, n3 - floor, n4 - highFloor, n5 - highFloor, n6 - highFloor, n7 - highFloor);
        }

        Store(ref edge, default, m1 - m0, m2 - m0, m3 - m0, m4 - m0, m5 - m0, m6 - m0, m7 - m0);
    }

    /// <summary>Goes the other way after <see cref="Backward"/>, and writes the whole opinion of each bit.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Forward(ref short input, ref short parity, nint second, nint length, ref short edge, ref short kept, ref short opinions)
    {
        Load(ref edge, out T m0, out T m1, out T m2, out T m3, out T m4, out T m5, out T m6, out T m7);
        for (nint at = 0; at < length; at += T.Count)
        {
            T low = T.Load(in input, at), high = low, p = T.Load(in parity, at);
            if (second != 0)
            {
                T q = T.Load(in parity, at + second);
                (low, high, m4, m5, m6, m7) = (low + q, high - q, m4 + q, m5 + q, m6 + q, m7 + q);
            }

            // Each state is reached by an input of 0 and by one of 1.
            ref short later = ref Unsafe.Add(ref kept, States * at);
            T lowBoth = low + p, highBoth = high + p, floor = m0, zero = T.Broadcast(short.MinValue), one = zero;
            T n0 = Join(m0 + lowBoth, m1, ref later, 0, ref zero, ref one), n4 = Join(m1 + lowBoth, m0, ref later, 4, ref zero, ref one);
            T n1 = Join(m3 + low, m2 + p, ref later, 1, ref zero, ref one), n5 = Join(m2 + low, m3 + p, ref later, 5, ref zero, ref one);
            T n2 = Join(m4 + high, m5 + p, ref later, 2, ref zero, ref one), n6 = Join(m5 + high, m4 + p, ref later, 6, ref zero, ref one);
            T n3 = Join(m7 + highBoth, m6, ref later, 3, ref zero, ref one), n7 = Join(m6 + highBoth, m7, ref later, 7, ref zero, ref one);
            (zero - one).Store(ref opinions, at);
            (m0, m1, m2, m3, m4, m5, m6, m7) = (n0, n1, n2, n3, n4, n5, n6, n7);
            if ((at & (3 * T.Count)) == 0)
                (m0, m1, m2, m3, m4, m5, m6, m7) = (m0 - floor, m1 - floor, m2 - floor, m3 - floor, m4 - floor, m5 - floor, m6 - floor, m7 - floor);
        }

        Store(ref edge, default, m1 - m0, m2 - m0, m3 - m0, m4 - m0, m5 - m0, m6 - m0, m7 - m0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Join(T byZero, T byOne, ref short later, int state, ref T zero, ref T one)
    {
        T rest = T.Load(in later, state * T.Count);
        zero = state == 0 ? byZero + rest : T.Max(zero, byZero + rest);
        one = state == 0 ? byOne + rest : T.Max(one, byOne + rest);
        return T.Max(byZero, byOne);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Load(ref short from, out T m0, out T m1, out T m2, out T m3, out T m4, out T m5, out T m6, out T m7)
    {
        (m0, m1, m2, m3) = (T.Load(in from, 0), T.Load(in from, T.Count), T.Load(in from, 2 * T.Count), T.Load(in from, 3 * T.Count));
        (m4, m5, m6, m7) = (T.Load(in from, 4 * T.Count), T.Load(in from, 5 * T.Count), T.Load(in from, 6 * T.Count), T.Load(in from, 7 * T.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(ref short to, T m0, T m1, T m2, T m3, T m4, T m5, T m6, T m7)
    {
        m0.Store(ref to, 0);
        m1.Store(ref to, T.Count);
        m2.Store(ref to, 2 * T.Count);
        m3.Store(ref to, 3 * T.Count);
        m4.Store(ref to, 4 * T.Count);
        m5.Store(ref to, 5 * T.Count);
        m6.Store(ref to, 6 * T.Count);
        m7.Store(ref to, 7 * T.Count);
    }
}

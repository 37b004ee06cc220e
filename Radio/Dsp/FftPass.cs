using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>
/// One pass of a <see cref="ColumnFft"/>: small transforms of rows that lie a span apart, and then their twiddles.
/// Its speed is set by its count of instructions, so the last pass, which has fixed offsets and no twiddles, has its own loops.
/// </summary>
internal sealed class FftPass(int radix, int span, bool inverse)
{
    private const int Row = 2 * ColumnFft.Columns;

    private readonly Iq[] _twiddles = Twiddles(radix * span, n => n / radix * (n % radix), inverse), _roots = Twiddles(radix, n => n, inverse);
    private readonly Iq _quarter = Quarter(inverse);

    /// <summary>What <see cref="Butterflies{T}"/> take for the direction.</summary>
    public static Iq Quarter(bool inverse) => inverse ? new(-1, 1) : new(1, -1);

    /// <summary>Unchecked: both hold the whole table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run<T>(ReadOnlySpan<Iq> input, Span<Iq> output)
        where T : struct, IFloats<T>
    {
        ref float from = ref Unsafe.As<Iq, float>(ref MemoryMarshal.GetReference(input)), to = ref Unsafe.As<Iq, float>(ref MemoryMarshal.GetReference(output));
        nint end = 2 * input.Length;
        if (radix == 8 && span > 1)
            Eights<T>(ref from, ref to, end);
        else if (radix == 16)
            LastSixteens<T>(ref from, ref to, end);
        else if (radix == 8)
            LastEights<T>(ref from, ref to, end);
        else if (radix == 4)
            LastFours<T>(ref from, ref to, end);
        else
            Others<T>(ref from, ref to, end);
    }

    private static Iq[] Twiddles(int period, Func<int, int> power, bool inverse) => [.. Enumerable.Range(0, period)
        .Select(n => Iq.FromTurns((inverse ? 1.0 : -1.0) * power(n) / period)).SelectMany(w => new Iq[] { new(w.I, w.I), new(-w.Q, w.Q) })];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Eight<T>(ref float from, ref float to, nint s, nint s3, nint s5, nint s7, T quarter, T rootHalf, bool turn, ref Iq w)
        where T : struct, IFloats<T>
    {
        T x0 = T.Load(in from, 0), x1 = T.Load(in from, s), x2 = T.Load(in from, 2 * s), x3 = T.Load(in from, s3);
        T x4 = T.Load(in from, 4 * s), x5 = T.Load(in from, s5), x6 = T.Load(in from, 2 * s3), x7 = T.Load(in from, s7);
        Butterflies<T>.Eight(ref x0, ref x1, ref x2, ref x3, ref x4, ref x5, ref x6, ref x7, quarter, rootHalf);
        x0.Store(ref to, 0);
        (turn ? Butterflies<T>.Turn(x1, ref w, 1) : x1).Store(ref to, s);
        (turn ? Butterflies<T>.Turn(x2, ref w, 2) : x2).Store(ref to, 2 * s);
        (turn ? Butterflies<T>.Turn(x3, ref w, 3) : x3).Store(ref to, s3);
        (turn ? Butterflies<T>.Turn(x4, ref w, 4) : x4).Store(ref to, 4 * s);
        (turn ? Butterflies<T>.Turn(x5, ref w, 5) : x5).Store(ref to, s5);
        (turn ? Butterflies<T>.Turn(x6, ref w, 6) : x6).Store(ref to, 2 * s3);
        (turn ? Butterflies<T>.Turn(x7, ref w, 7) : x7).Store(ref to, s7);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FourFrom<T>(ref float rows, int first, T quarter, out T a, out T b, out T c, out T d)
        where T : struct, IFloats<T>
    {
        (a, b, c, d) = (T.Load(in rows, first * Row), T.Load(in rows, (first + 4) * Row), T.Load(in rows, (first + 8) * Row), T.Load(in rows, (first + 12) * Row));
        Butterflies<T>.Four(ref a, ref b, ref c, ref d, quarter);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FourTo<T>(ref float rows, int first, int step, T quarter, T a, T b, T c, T d)
        where T : struct, IFloats<T>
    {
        Butterflies<T>.Four(ref a, ref b, ref c, ref d, quarter);
        a.Store(ref rows, first * Row);
        b.Store(ref rows, (first + step) * Row);
        c.Store(ref rows, (first + (2 * step)) * Row);
        d.Store(ref rows, (first + (3 * step)) * Row);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Eights<T>(ref float from, ref float to, nint end)
        where T : struct, IFloats<T>
    {
        T quarter = T.LoadPair(in _quarter, 0), rootHalf = T.Broadcast(Butterflies<T>.RootHalf);
        ref Iq twiddles = ref MemoryMarshal.GetArrayDataReference(_twiddles);
        nint s = Row * span, s3 = 3 * s, s5 = 5 * s, s7 = 7 * s;
        for (nint block = 0; block < end; block += 8 * s)
        {
            ref float a = ref Unsafe.Add(ref from, block), b = ref Unsafe.Add(ref to, block);
            for (nint k = 0; k < Row; k += T.Count)
                Eight(ref Unsafe.Add(ref a, k), ref Unsafe.Add(ref b, k), s, s3, s5, s7, quarter, rootHalf, false, ref twiddles);
            for (nint k = Row; k < s; k += T.Count)
                Eight(ref Unsafe.Add(ref a, k), ref Unsafe.Add(ref b, k), s, s3, s5, s7, quarter, rootHalf, true, ref Unsafe.Add(ref twiddles, k & -Row));
        }
    }

    // As four by four.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void LastSixteens<T>(ref float from, ref float to, nint end)
        where T : struct, IFloats<T>
    {
        T quarter = T.LoadPair(in _quarter, 0), rootHalf = T.Broadcast(Butterflies<T>.RootHalf);
        ref Iq roots = ref MemoryMarshal.GetArrayDataReference(_roots);
        for (nint block = 0; block < end; block += 16 * Row)
        {
            for (nint k = block; k < block + Row; k += T.Count)
            {
                ref float a = ref Unsafe.Add(ref from, k), b = ref Unsafe.Add(ref to, k);
                FourFrom(ref a, 0, quarter, out T p0, out T p1, out T p2, out T p3);
                FourFrom(ref a, 1, quarter, out T q0, out T q1, out T q2, out T q3);
                FourFrom(ref a, 2, quarter, out T r0, out T r1, out T r2, out T r3);
                FourFrom(ref a, 3, quarter, out T s0, out T s1, out T s2, out T s3);
                FourTo(ref b, 0, 4, quarter, p0, q0, r0, s0);
                FourTo(ref b, 2, 4, quarter, p2, T.MultiplyAdd(q2.SwapPairs(), quarter, q2) * rootHalf, r2.SwapPairs() * quarter, ((s2.SwapPairs() * quarter) - s2) * rootHalf);
                FourTo(ref b, 1, 4, quarter, p1, Butterflies<T>.Turn(q1, ref roots, 1), T.MultiplyAdd(r1.SwapPairs(), quarter, r1) * rootHalf, Butterflies<T>.Turn(s1, ref roots, 3));
                FourTo(ref b, 3, 4, quarter, p3, Butterflies<T>.Turn(q3, ref roots, 3), ((r3.SwapPairs() * quarter) - r3) * rootHalf, Butterflies<T>.Turn(s3, ref roots, 9));
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void LastEights<T>(ref float from, ref float to, nint end)
        where T : struct, IFloats<T>
    {
        T quarter = T.LoadPair(in _quarter, 0), rootHalf = T.Broadcast(Butterflies<T>.RootHalf);
        for (nint block = 0; block < end; block += 8 * Row)
        {
            for (nint k = block; k < block + Row; k += T.Count)
                Eight(ref Unsafe.Add(ref from, k), ref Unsafe.Add(ref to, k), Row, 3 * Row, 5 * Row, 7 * Row, quarter, rootHalf, false, ref Unsafe.NullRef<Iq>());
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void LastFours<T>(ref float from, ref float to, nint end)
        where T : struct, IFloats<T>
    {
        T quarter = T.LoadPair(in _quarter, 0);
        for (nint block = 0; block < end; block += 4 * Row)
        {
            for (nint k = block; k < block + Row; k += T.Count)
            {
                ref float a = ref Unsafe.Add(ref from, k);
                FourTo(ref Unsafe.Add(ref to, k), 0, 1, quarter, T.Load(in a, 0), T.Load(in a, Row), T.Load(in a, 2 * Row), T.Load(in a, 3 * Row));
            }
        }
    }

    // Radices 2, 3 and 5. Rows as far from either end share a cosine and have opposite sines.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Others<T>(ref float from, ref float to, nint end)
        where T : struct, IFloats<T>
    {
        nint s = Row * span;
        T cos1 = T.Broadcast(_roots[2]), sin1 = T.Broadcast(_roots[3]), cos2 = T.Broadcast(_roots[4 % (2 * radix)]), sin2 = T.Broadcast(_roots[5 % (2 * radix)]);
        for (nint block = 0; block < end; block += radix * s)
        {
            for (nint k = 0; k < s; k += T.Count)
            {
                ref float a = ref Unsafe.Add(ref from, block + k), b = ref Unsafe.Add(ref to, block + k);
                ref Iq w = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_twiddles), 2 * radix * (k / Row));
                T x0 = T.Load(in a, 0), x1 = T.Load(in a, s);
                if (radix == 2)
                {
                    (x0 + x1).Store(ref b, 0);
                    Butterflies<T>.Turn(x0 - x1, ref w, 1).Store(ref b, s);
                    continue;
                }

                T last = T.Load(in a, (radix - 1) * s), outerSum = x1 + last, outerLess = (x1 - last).SwapPairs();
                T all = x0 + outerSum, even = T.MultiplyAdd(outerSum, cos1, x0), odd = outerLess * sin1;
                if (radix == 5)
                {
                    T x2 = T.Load(in a, 2 * s), x3 = T.Load(in a, 3 * s), innerSum = x2 + x3, innerLess = (x2 - x3).SwapPairs();
                    T even2 = T.MultiplyAdd(innerSum, cos1, T.MultiplyAdd(outerSum, cos2, x0)), odd2 = (outerLess * sin2) - (innerLess * sin1);
                    (all, even, odd) = (all + innerSum, T.MultiplyAdd(innerSum, cos2, even), T.MultiplyAdd(innerLess, sin2, odd));
                    Butterflies<T>.Turn(even2 + odd2, ref w, 2).Store(ref b, 2 * s);
                    Butterflies<T>.Turn(even2 - odd2, ref w, 3).Store(ref b, 3 * s);
                }

                all.Store(ref b, 0);
                Butterflies<T>.Turn(even + odd, ref w, 1).Store(ref b, s);
                Butterflies<T>.Turn(even - odd, ref w, radix - 1).Store(ref b, (radix - 1) * s);
            }
        }
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>
/// Eight forward transforms at once, down the columns of a table, so that no sample crosses lanes. The size is any
/// product of 2, 3 and 5. It decimates in frequency, and leaves the rows in the order of <see cref="RowOf"/>. It holds no state.
/// </summary>
internal sealed class ColumnFft
{
    public const int Columns = 8;

    private const int Row = 2 * Columns;

    private readonly (int Radix, int Span, Iq[] Twiddles, Iq[] Roots)[] _passes;

    public ColumnFft(int size)
    {
        if (!IsSmooth(size))
            throw new ArgumentOutOfRangeException(nameof(size), size, "The size is a product of 2, 3 and 5.");
        List<(int, int, Iq[], Iq[])> passes = [];
        RowOf = new int[size];
        for (int left = size, done = 1; left > 1;)
        {
            int radix = left == 16 ? 16 : ((int[])[5, 3, 8, 4, 2]).First(factor => left % factor == 0), span = left / radix;
            passes.Add((radix, span, Twiddles(left, n => n / radix * (n % radix), left), Twiddles(radix, n => n, radix)));
            for (int bin = 0; bin < size; bin++)
                RowOf[bin] += bin / done % radix * span;
            (left, done) = (span, done * radix);
        }

        _passes = [.. passes];
    }

    /// <summary>The row that holds each bin.</summary>
    public int[] RowOf { get; }

    public static bool IsSmooth(int size) => size == 1 || (size > 1 && (size % 2 == 0 ? IsSmooth(size / 2) : size % 3 == 0 ? IsSmooth(size / 3) : size % 5 == 0 && IsSmooth(size / 5)));

    /// <summary>May work in place.</summary>
    public void Forward(ReadOnlySpan<Iq> input, Span<Iq> output, VectorWidth width = VectorWidth.Best)
    {
        input = input[..(Columns * RowOf.Length)];
        output = output[..input.Length];
        if (_passes.Length == 0)
            input.CopyTo(output);
        for (int pass = 0; pass < _passes.Length; pass++)
            width.Run(new Pass(in _passes[pass], pass == 0 ? input : output, output));
    }

    private static Iq[] Twiddles(int count, Func<int, int> power, int period) => [.. Enumerable.Range(0, count)
        .Select(n => Iq.FromTurns(-(double)power(n) / period)).SelectMany(w => new Iq[] { new(w.I, w.I), new(-w.Q, w.Q) })];

    private readonly ref struct Pass(in (int Radix, int Span, Iq[] Twiddles, Iq[] Roots) pass, ReadOnlySpan<Iq> input, Span<Iq> output) : IKernel
    {
        private readonly ref readonly (int Radix, int Span, Iq[] Twiddles, Iq[] Roots) _pass = ref pass;
        private readonly ReadOnlySpan<Iq> _input = input;
        private readonly Span<Iq> _output = output;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float from = ref MemoryMarshal.GetReference(Iq.Floats(_input));
            ref float to = ref MemoryMarshal.GetReference(Iq.Floats(_output));
            ref Iq twiddles = ref MemoryMarshal.GetArrayDataReference(_pass.Twiddles);
            if (_pass.Radix == 16)
                Sixteens<T>(ref from, ref to, ref MemoryMarshal.GetArrayDataReference(_pass.Roots), 2 * _input.Length);
            else if (_pass.Radix == 8)
                Eights<T>(ref from, ref to, ref twiddles, Row * _pass.Span, 2 * _input.Length);
            else if (_pass.Radix == 4)
                Fours<T>(ref from, ref to, ref twiddles, Row * _pass.Span, 2 * _input.Length);
            else
                Others<T>(ref from, ref to, ref twiddles, Row * _pass.Span, 2 * _input.Length);
        }

        // Only ever the last pass, as four by four.
        [MethodImpl(MethodImplOptions.NoInlining)]
        private static void Sixteens<T>(ref float from, ref float to, ref Iq roots, nint end)
            where T : struct, IFloats<T>
        {
            T down = T.Broadcast(new Iq(1, -1)), up = T.Broadcast(new Iq(-1, 1));
            for (nint block = 0; block < end; block += 16 * Row)
            {
                for (nint k = block; k < block + Row; k += T.Count)
                {
                    ref float a = ref Unsafe.Add(ref from, k), b = ref Unsafe.Add(ref to, k);
                    Quarter(ref a, 0, ref roots, down, up, out T p0, out T p1, out T p2, out T p3);
                    Quarter(ref a, 1, ref roots, down, up, out T q0, out T q1, out T q2, out T q3);
                    Quarter(ref a, 2, ref roots, down, up, out T r0, out T r1, out T r2, out T r3);
                    Quarter(ref a, 3, ref roots, down, up, out T s0, out T s1, out T s2, out T s3);
                    Finish(ref b, 0, down, up, p0, q0, r0, s0);
                    Finish(ref b, 1, down, up, p1, q1, r1, s1);
                    Finish(ref b, 2, down, up, p2, q2, r2, s2);
                    Finish(ref b, 3, down, up, p3, q3, r3, s3);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Quarter<T>(ref float rows, int first, ref Iq roots, T down, T up, out T a, out T b, out T c, out T d)
            where T : struct, IFloats<T>
        {
            (a, b, c, d) = (T.Load(in rows, first * Row), T.Load(in rows, (first + 4) * Row), T.Load(in rows, (first + 8) * Row), T.Load(in rows, (first + 12) * Row));
            Butterflies<T>.Four(ref a, ref b, ref c, ref d, down, up);
            if (first > 0)
                (b, c, d) = (Butterflies<T>.Turn(b, ref roots, first), Butterflies<T>.Turn(c, ref roots, 2 * first), Butterflies<T>.Turn(d, ref roots, 3 * first));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Finish<T>(ref float rows, int first, T down, T up, T a, T b, T c, T d)
            where T : struct, IFloats<T>
        {
            Butterflies<T>.Four(ref a, ref b, ref c, ref d, down, up);
            a.Store(ref rows, first * Row);
            b.Store(ref rows, (first + 4) * Row);
            c.Store(ref rows, (first + 8) * Row);
            d.Store(ref rows, (first + 12) * Row);
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private static void Eights<T>(ref float from, ref float to, ref Iq twiddles, nint s, nint end)
            where T : struct, IFloats<T>
        {
            T down = T.Broadcast(new Iq(1, -1)), up = T.Broadcast(new Iq(-1, 1)), rootHalf = T.Broadcast(0.70710678f);
            for (nint block = 0; block < end; block += 8 * s)
            {
                for (nint k = 0; k < s; k += T.Count)
                {
                    ref float a = ref Unsafe.Add(ref from, block + k), b = ref Unsafe.Add(ref to, block + k);
                    T x0 = T.Load(in a, 0), x1 = T.Load(in a, s), x2 = T.Load(in a, 2 * s), x3 = T.Load(in a, 3 * s);
                    T x4 = T.Load(in a, 4 * s), x5 = T.Load(in a, 5 * s), x6 = T.Load(in a, 6 * s), x7 = T.Load(in a, 7 * s);
                    Butterflies<T>.Eight(ref x0, ref x1, ref x2, ref x3, ref x4, ref x5, ref x6, ref x7, down, up, rootHalf);
                    if (k >= Row)
                    {
                        ref Iq w = ref Unsafe.Add(ref twiddles, k & -Row);
                        x1 = Butterflies<T>.Turn(x1, ref w, 1);
                        x2 = Butterflies<T>.Turn(x2, ref w, 2);
                        x3 = Butterflies<T>.Turn(x3, ref w, 3);
                        x4 = Butterflies<T>.Turn(x4, ref w, 4);
                        x5 = Butterflies<T>.Turn(x5, ref w, 5);
                        x6 = Butterflies<T>.Turn(x6, ref w, 6);
                        x7 = Butterflies<T>.Turn(x7, ref w, 7);
                    }

                    x0.Store(ref b, 0);
                    x1.Store(ref b, s);
                    x2.Store(ref b, 2 * s);
                    x3.Store(ref b, 3 * s);
                    x4.Store(ref b, 4 * s);
                    x5.Store(ref b, 5 * s);
                    x6.Store(ref b, 6 * s);
                    x7.Store(ref b, 7 * s);
                }
            }
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private static void Fours<T>(ref float from, ref float to, ref Iq twiddles, nint s, nint end)
            where T : struct, IFloats<T>
        {
            T down = T.Broadcast(new Iq(1, -1)), up = T.Broadcast(new Iq(-1, 1));
            for (nint block = 0; block < end; block += 4 * s)
            {
                for (nint k = 0; k < s; k += T.Count)
                {
                    ref float a = ref Unsafe.Add(ref from, block + k), b = ref Unsafe.Add(ref to, block + k);
                    T x0 = T.Load(in a, 0), x1 = T.Load(in a, s), x2 = T.Load(in a, 2 * s), x3 = T.Load(in a, 3 * s);
                    Butterflies<T>.Four(ref x0, ref x1, ref x2, ref x3, down, up);
                    if (k >= Row)
                    {
                        ref Iq w = ref Unsafe.Add(ref twiddles, (k & -Row) >> 1);
                        x1 = Butterflies<T>.Turn(x1, ref w, 1);
                        x2 = Butterflies<T>.Turn(x2, ref w, 2);
                        x3 = Butterflies<T>.Turn(x3, ref w, 3);
                    }

                    x0.Store(ref b, 0);
                    x1.Store(ref b, s);
                    x2.Store(ref b, 2 * s);
                    x3.Store(ref b, 3 * s);
                }
            }
        }

        // Radices 2, 3 and 5. Rows as far from either end share a cosine and have opposite sines.
        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Others<T>(ref float from, ref float to, ref Iq twiddles, nint s, nint end)
            where T : struct, IFloats<T>
        {
            nint radix = _pass.Radix;
            T cos1 = T.Broadcast(_pass.Roots[2]), sin1 = T.Broadcast(_pass.Roots[3]), cos2 = T.Broadcast(_pass.Roots[4 % (2 * radix)]), sin2 = T.Broadcast(_pass.Roots[5 % (2 * radix)]);
            for (nint block = 0; block < end; block += radix * s)
            {
                for (nint k = 0; k < s; k += T.Count)
                {
                    ref float a = ref Unsafe.Add(ref from, block + k), b = ref Unsafe.Add(ref to, block + k);
                    ref Iq w = ref Unsafe.Add(ref twiddles, 2 * radix * (k / Row));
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
}

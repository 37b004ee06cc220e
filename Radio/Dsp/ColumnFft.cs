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
            int radix = left == 16 ? 4 : ((int[])[8, 4, 2, 3, 5]).First(factor => left % factor == 0), span = left / radix;
            passes.Add((radix, span, Twiddles(left, n => n / radix * (n % radix), left), Twiddles(radix * radix, n => n / radix * (n % radix), radix)));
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
            if (_pass.Radix == 8)
                Eights<T>(ref from, ref to, ref twiddles, Row * _pass.Span, 2 * _input.Length);
            else if (_pass.Radix == 4)
                Fours<T>(ref from, ref to, ref twiddles, Row * _pass.Span, 2 * _input.Length);
            else
                Others<T>(ref from, ref to, ref twiddles, Row * _pass.Span, 2 * _input.Length);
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

        // Radices 2, 3 and 5 are summed by the definition.
        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Others<T>(ref float from, ref float to, ref Iq twiddles, nint s, nint end)
            where T : struct, IFloats<T>
        {
            nint radix = _pass.Radix;
            ref Iq roots = ref MemoryMarshal.GetArrayDataReference(_pass.Roots);
            ref float kept = ref MemoryMarshal.GetReference(stackalloc float[5 * Row]);
            for (nint block = 0; block < end; block += radix * s)
            {
                for (nint k = 0; k < s; k += T.Count)
                {
                    for (nint n = 0; n < radix; n++)
                        T.Load(in from, block + k + (n * s)).Store(ref kept, n * Row);
                    for (nint bin = 0; bin < radix; bin++)
                    {
                        T sum = T.Load(in kept, 0);
                        for (nint n = 1; n < radix; n++)
                            sum += Butterflies<T>.Turn(T.Load(in kept, n * Row), ref roots, (bin * radix) + n);
                        Butterflies<T>.Turn(sum, ref twiddles, (k / Row * radix) + bin).Store(ref to, block + k + (bin * s));
                    }
                }
            }
        }
    }
}

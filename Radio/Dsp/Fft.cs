using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>
/// A single-precision FFT with no scaling, for any product of 2, 3 and 5; fast for multiples of 64. The samples are read
/// as a table of eight columns, which a <see cref="ColumnFft"/> transforms. One more pass turns the table over and
/// transforms the rows.
/// </summary>
internal sealed class Fft
{
    private const int Columns = ColumnFft.Columns, Row = 2 * Columns;

    private static readonly ConcurrentDictionary<int, (Plan Forward, Plan Inverse)> Plans = [];

    private readonly Plan _forward, _inverse;
    private readonly Aligned<Iq> _work;
    private readonly VectorWidth _width;

    public Fft(int size, VectorWidth width = VectorWidth.Best)
    {
        (Size, _width, (_forward, _inverse)) = (size, width, Plans.GetOrAdd(size, size => (new(size, false), new(size, true))));
        _work = new(Columns * _forward.Down.RowOf.Length);
    }

    public int Size { get; }

    /// <summary>spectrum[k] = Σ input[n]·exp(−j2πnk/Size). A short input is padded with zeros. May work in place.</summary>
    public void Forward(ReadOnlySpan<Iq> input, Span<Iq> spectrum) => Transform(_forward, input, spectrum);

    /// <summary>samples[n] = Σ spectrum[k]·exp(j2πnk/Size), likewise.</summary>
    public void Inverse(ReadOnlySpan<Iq> spectrum, Span<Iq> samples) => Transform(_inverse, spectrum, samples);

    private void Transform(Plan plan, ReadOnlySpan<Iq> input, Span<Iq> output)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(output.Length, Size);
        Span<Iq> work = _work.Span;
        if (work.Length != Size)
        {
            InOneColumn(plan.Down, input, output);
            return;
        }

        if (input.Length != Size)
        {
            input.CopyTo(work);
            work[input.Length..].Clear();
            input = work;
        }

        _width.Run(new Kernel(plan, input, work, output));
    }

    private void InOneColumn(ColumnFft columns, ReadOnlySpan<Iq> input, Span<Iq> output)
    {
        Span<Iq> work = _work.Span;
        for (int n = 0; n < Size; n++)
            work[Columns * n] = n < input.Length ? input[n] : default;
        columns.Transform(work, work, _width);
        for (int k = 0; k < Size; k++)
            output[k] = work[Columns * columns.RowOf[k]];
    }

    private readonly ref struct Kernel(Plan plan, ReadOnlySpan<Iq> input, Span<Iq> work, Span<Iq> output) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _input = input;
        private readonly Span<Iq> _work = work, _output = output;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Run<T>()
            where T : struct, IFloats<T>
        {
            plan.Down.Transform<T>(_input, _work);
            plan.Along<T>(ref Unsafe.As<Iq, float>(ref _work[0]), ref Unsafe.As<Iq, float>(ref _output[0]));
        }
    }

    private sealed class Plan
    {
        // For each eight bins of the columns and each column from the second on, eight (cos, cos) and then eight (−sin, sin).
        private readonly Aligned<Iq> _twiddles;
        private readonly Iq _quarter;

        public Plan(int size, bool inverse)
        {
            bool whole = size % (Columns * Columns) == 0;
            (Down, _twiddles, _quarter) = (new(whole ? size / Columns : size, inverse), new(whole ? 2 * (size - (size / Columns)) : 0), FftPass.Quarter(inverse));
            for (int n = 0; n < _twiddles.Span.Length / 2; n++)
            {
                (int group, int column) = Math.DivRem(n / Columns, Columns - 1);
                Iq w = Iq.FromTurns((inverse ? 1 : -1) * (column + 1.0) * ((Columns * group) + (n % Columns)) / size);
                (_twiddles.Span[(2 * n) - (n % Columns)], _twiddles.Span[(2 * n) - (n % Columns) + Columns]) = (new(w.I, w.I), new(-w.Q, w.Q));
            }
        }

        public ColumnFft Down { get; }

        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Along<T>(ref float table, ref float output)
            where T : struct, IFloats<T>
        {
            T quarter = T.LoadPair(in _quarter, 0), rootHalf = T.Broadcast(Butterflies<T>.RootHalf);
            ref int order = ref MemoryMarshal.GetArrayDataReference(Down.RowOf);
            ref float twiddles = ref Unsafe.As<Iq, float>(ref _twiddles.First);
            nint apart = Row * Unsafe.Add(ref order, 1), s = 2 * Down.RowOf.Length, s3 = 3 * s, s4 = 4 * s, s5 = 5 * s, s7 = 7 * s;
            for (nint k = 0; k < s; k += T.Count)
            {
                T.LoadColumns(ref Unsafe.Add(ref table, Row * (nint)Unsafe.Add(ref order, k >> 1)), apart, out T x0, out T x1, out T x2, out T x3, out T x4, out T x5, out T x6, out T x7);
                ref float w = ref Unsafe.Add(ref twiddles, k + ((k & -Row) * ((2 * Columns) - 3))), b = ref Unsafe.Add(ref output, k);
                x1 = x1.Turn(in w, 0, Row);
                x2 = x2.Turn(in w, 2 * Row, 3 * Row);
                x3 = x3.Turn(in w, 4 * Row, 5 * Row);
                x4 = x4.Turn(in w, 6 * Row, 7 * Row);
                x5 = x5.Turn(in w, 8 * Row, 9 * Row);
                x6 = x6.Turn(in w, 10 * Row, 11 * Row);
                x7 = x7.Turn(in w, 12 * Row, 13 * Row);
                Butterflies<T>.Eight(ref x0, ref x1, ref x2, ref x3, ref x4, ref x5, ref x6, ref x7, quarter, rootHalf);
                x0.Store(ref b, 0);
                x1.Store(ref b, s);
                x2.Store(ref b, 2 * s);
                x3.Store(ref b, s3);
                x4.Store(ref b, s4);
                x5.Store(ref b, s5);
                x6.Store(ref b, 2 * s3);
                x7.Store(ref b, s7);
            }
        }
    }
}

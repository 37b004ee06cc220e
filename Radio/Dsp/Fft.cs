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

    private static readonly ConcurrentDictionary<int, (ColumnFft Columns, Aligned<Iq> Twiddles)> Plans = [];

    private readonly ColumnFft _columns;

    // For each eight bins of the columns and each column from the second on, eight (cos, cos) and then eight (−sin, sin).
    private readonly Aligned<Iq> _twiddles;
    private readonly Aligned<Iq> _work;
    private readonly VectorWidth _width;

    public Fft(int size, VectorWidth width = VectorWidth.Best)
    {
        (Size, _width, (_columns, _twiddles)) = (size, width, Plans.GetOrAdd(size, Plan));
        _work = new(Columns * _columns.RowOf.Length);
    }

    public int Size { get; }

    /// <summary>spectrum[k] = Σ input[n]·exp(−j2πnk/Size). A short input is padded with zeros. May work in place.</summary>
    public void Forward(ReadOnlySpan<Iq> input, Span<Iq> spectrum) => Transform(input, spectrum, false);

    /// <summary>samples[n] = Σ spectrum[k]·exp(j2πnk/Size), likewise.</summary>
    public void Inverse(ReadOnlySpan<Iq> spectrum, Span<Iq> samples) => Transform(spectrum, samples, true);

    private static (ColumnFft, Aligned<Iq>) Plan(int size)
    {
        if (size % (Columns * Columns) != 0)
            return (new(size), default);
        Aligned<Iq> twiddles = new(size / Columns * 2 * (Columns - 1));
        for (int n = 0; n < twiddles.Span.Length / 2; n++)
        {
            (int group, int column) = Math.DivRem(n / Columns, Columns - 1);
            Iq w = Iq.FromTurns(-(column + 1.0) * ((Columns * group) + (n % Columns)) / size);
            (twiddles.Span[(2 * n) - (n % Columns)], twiddles.Span[(2 * n) - (n % Columns) + Columns]) = (new(w.I, w.I), new(-w.Q, w.Q));
        }

        return (new(size / Columns), twiddles);
    }

    // The inverse is the forward transform with I and Q exchanged before and after.
    private void Transform(ReadOnlySpan<Iq> input, Span<Iq> output, bool inverse)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(output.Length, Size);
        Span<Iq> work = _work.Span;
        if (work.Length != Size)
        {
            for (int n = 0; n < Size; n++)
                work[Columns * n] = n < input.Length ? input[n] : default;
            _columns.Forward(work, work, _width);
            for (int k = 0; k < Size; k++)
                output[k] = work[Columns * _columns.RowOf[inverse && k > 0 ? Size - k : k]];
            return;
        }

        if (input.Length != Size)
        {
            input.CopyTo(work);
            work[input.Length..].Clear();
            input = work;
        }

        if (inverse)
            _width.Run(new Exchange(input, work));
        _columns.Forward(inverse ? work : input, work, _width);
        _width.Run(new Rows(this, output, inverse));
    }

    private readonly ref struct Exchange(ReadOnlySpan<Iq> input, Span<Iq> output) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _input = input;
        private readonly Span<Iq> _output = output;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float from = ref MemoryMarshal.GetReference(Iq.Floats(_input)), to = ref MemoryMarshal.GetReference(Iq.Floats(_output));
            for (nint n = 0, end = 2 * _input.Length; n < end; n += T.Count)
                T.Load(in from, n).SwapPairs().Store(ref to, n);
        }
    }

    private readonly ref struct Rows(Fft fft, Span<Iq> output, bool inverse) : IKernel
    {
        private readonly Span<Iq> _output = output;

        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float work = ref Unsafe.As<Iq, float>(ref fft._work.First), twiddles = ref Unsafe.As<Iq, float>(ref fft._twiddles.First);
            ref float to = ref MemoryMarshal.GetReference(Iq.Floats(_output));
            ref int order = ref MemoryMarshal.GetArrayDataReference(fft._columns.RowOf);
            T down = T.Broadcast(new Iq(1, -1)), up = T.Broadcast(new Iq(-1, 1)), rootHalf = T.Broadcast(0.70710678f);
            bool exchange = inverse;
            for (nint k = 0, s = 2 * fft.Size / Columns; k < s; k += T.Count)
            {
                T.LoadColumns(ref work, ref Unsafe.Add(ref order, k >> 1), out T x0, out T x1, out T x2, out T x3, out T x4, out T x5, out T x6, out T x7);
                ref float w = ref Unsafe.Add(ref twiddles, ((k & -Row) * 2 * (Columns - 1)) + (k & (Row - 1))), b = ref Unsafe.Add(ref to, k);
                x1 = Turn(x1, ref w, 0);
                x2 = Turn(x2, ref w, 1);
                x3 = Turn(x3, ref w, 2);
                x4 = Turn(x4, ref w, 3);
                x5 = Turn(x5, ref w, 4);
                x6 = Turn(x6, ref w, 5);
                x7 = Turn(x7, ref w, 6);
                Butterflies<T>.Eight(ref x0, ref x1, ref x2, ref x3, ref x4, ref x5, ref x6, ref x7, down, up, rootHalf);
                if (exchange)
                    (x0, x1, x2, x3, x4, x5, x6, x7) = (x0.SwapPairs(), x1.SwapPairs(), x2.SwapPairs(), x3.SwapPairs(), x4.SwapPairs(), x5.SwapPairs(), x6.SwapPairs(), x7.SwapPairs());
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

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T Turn<T>(T x, ref float twiddles, nint column)
            where T : struct, IFloats<T> => T.MultiplyAdd(x.SwapPairs(), T.Load(in twiddles, (2 * Row * column) + Row), x * T.Load(in twiddles, 2 * Row * column));
    }
}

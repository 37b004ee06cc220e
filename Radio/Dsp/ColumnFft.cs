using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>
/// Eight transforms at once, down the columns of a table, so that no sample crosses lanes. The size is any product of
/// 2, 3 and 5. It decimates in frequency, and leaves the rows in the order of <see cref="RowOf"/>. It holds no state.
/// </summary>
internal sealed class ColumnFft
{
    public const int Columns = 8;

    private readonly FftPass[] _passes;

    public ColumnFft(int size, bool inverse = false)
    {
        if (!IsSmooth(size))
            throw new ArgumentOutOfRangeException(nameof(size), size, "The size is a product of 2, 3 and 5.");
        List<FftPass> passes = [];
        RowOf = new int[size];
        for (int left = size, done = 1; left > 1;)
        {
            int radix = left == 16 ? 16 : ((int[])[8, 5, 3, 4, 2]).First(factor => left % factor == 0), span = left / radix;
            passes.Add(new(radix, span, inverse));
            for (int bin = 0; bin < size; bin++)
                RowOf[bin] += bin / done % radix * span;
            (left, done) = (span, done * radix);
        }

        _passes = [.. passes];
    }

    /// <summary>The row that holds each bin. If the size is a multiple of 8, so many bins from any multiple on lie evenly spaced.</summary>
    public int[] RowOf { get; }

    public static bool IsSmooth(int size) => size == 1 || (size > 1 && (size % 2 == 0 ? IsSmooth(size / 2) : size % 3 == 0 ? IsSmooth(size / 3) : size % 5 == 0 && IsSmooth(size / 5)));

    /// <summary>May work in place.</summary>
    public void Transform(ReadOnlySpan<Iq> input, Span<Iq> output, VectorWidth width = VectorWidth.Best) => width.Run(new Kernel(this, input, output));

    /// <summary>The same, from within a kernel.</summary>
    public void Transform<T>(ReadOnlySpan<Iq> input, Span<Iq> output)
        where T : struct, IFloats<T>
    {
        input = input[..(Columns * RowOf.Length)];
        output = output[..input.Length];
        if (_passes.Length == 0)
            input.CopyTo(output);
        foreach (FftPass pass in _passes)
        {
            pass.Run<T>(input, output);
            input = output;
        }
    }

    private readonly ref struct Kernel(ColumnFft fft, ReadOnlySpan<Iq> input, Span<Iq> output) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _input = input;
        private readonly Span<Iq> _output = output;

        public void Run<T>()
            where T : struct, IFloats<T> => fft.Transform<T>(_input, _output);
    }
}

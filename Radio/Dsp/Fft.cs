using System.Numerics;
using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>A single-precision FFT for powers of two: radix 2, decimation in frequency, with no scaling.</summary>
internal sealed class Fft
{
    // The twiddles of the stage with half-length h start at index h, as (cos, cos) and (−sin, sin).
    private readonly Iq[] _cosines, _sines;
    private readonly Iq[] _work;
    private readonly int[] _reversed;
    private readonly VectorWidth _width;

    public Fft(int size, VectorWidth width = VectorWidth.Best)
    {
        if (size < 4 || !BitOperations.IsPow2(size))
            throw new ArgumentOutOfRangeException(nameof(size), size, "The size is a power of two, from 4.");
        (_cosines, _sines, _work, _reversed, _width) = (new Iq[size], new Iq[size], new Iq[size], new int[size], width);
        for (int i = 1; i < size; i++)
        {
            int half = 1 << BitOperations.Log2((uint)i);
            Iq twiddle = Iq.FromTurns(-(i - half) / (2.0 * half));
            (_cosines[i], _sines[i]) = (new(twiddle.I, twiddle.I), new(-twiddle.Q, twiddle.Q));
            _reversed[i] = (_reversed[i >> 1] >> 1) | ((i & 1) * size / 2);
        }
    }

    public int Size => _work.Length;

    /// <summary>spectrum[k] = Σ input[n]·exp(−j2πnk/Size). A short input is padded with zeros.</summary>
    public void Forward(ReadOnlySpan<Iq> input, Span<Iq> spectrum)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(spectrum.Length, Size);
        input.CopyTo(_work);
        _work.AsSpan(input.Length).Clear();
        for (int half = Size / 2; half >= 4; half /= 2)
            (half >= 8 ? _width : VectorWidth.Bits128).Run(new Stage(this, half));

        // The last two stages need no multiplication, and put the bins in order.
        int quarter = Size / 4;
        Span<Iq> first = spectrum[..quarter], second = spectrum[quarter..], third = spectrum[(2 * quarter)..], fourth = spectrum[(3 * quarter)..];
        Iq[] work = _work;
        for (int k = 0; k < first.Length; k++)
        {
            ReadOnlySpan<Iq> x = work.AsSpan(_reversed[k], 4);
            float sumI = x[0].I + x[2].I, sumQ = x[0].Q + x[2].Q, oddSumI = x[1].I + x[3].I, oddSumQ = x[1].Q + x[3].Q;
            float lessI = x[0].I - x[2].I, lessQ = x[0].Q - x[2].Q, oddLessI = x[1].I - x[3].I, oddLessQ = x[1].Q - x[3].Q;
            first[k] = new(sumI + oddSumI, sumQ + oddSumQ);
            second[k] = new(lessI + oddLessQ, lessQ - oddLessI);
            third[k] = new(sumI - oddSumI, sumQ - oddSumQ);
            fourth[k] = new(lessI - oddLessQ, lessQ + oddLessI);
        }
    }

    private readonly struct Stage(Fft fft, int half) : IKernel
    {
        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float data = ref MemoryMarshal.GetReference(Iq.Floats(fft._work.AsSpan()));
            ref float cosines = ref Iq.Floats(fft._cosines.AsSpan(half))[0];
            ref float sines = ref Iq.Floats(fft._sines.AsSpan(half))[0];
            nint span = 2 * half, end = 2 * fft.Size;
            for (nint k = 0; k < span; k += T.Count)
            {
                T cos = T.Load(in cosines, k), sin = T.Load(in sines, k);
                for (nint at = k; at < end; at += 2 * span)
                {
                    T a = T.Load(in data, at), b = T.Load(in data, at + span), difference = a - b;
                    (a + b).Store(ref data, at);
                    T.MultiplyAdd(difference.SwapPairs(), sin, difference * cos).Store(ref data, at + span);
                }
            }
        }
    }
}

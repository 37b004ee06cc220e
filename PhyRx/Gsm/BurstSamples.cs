using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Gsm;

/// <summary>
/// A burst at one sample a symbol, with GMSK's quarter turn taken off each sample and I kept apart from Q. The symbols
/// are then real, which halves every product: sample k + l holds tap l times symbol k.
/// </summary>
/// <param name="symbols">How many the burst has.</param>
internal sealed class BurstSamples(int symbols)
{
    /// <summary>Every array of symbols ends in so many zeros, so that a whole vector can be read at any place.</summary>
    public const int Padding = 32;

    private const int Taps = ChannelEstimator.Taps;

    private readonly float[] _i = new float[symbols + Taps + Padding], _q = new float[symbols + Taps + Padding];

    public int Length => symbols + Taps - 1;

    public void Load(ReadOnlySpan<Iq> samples)
    {
        int n = 0;
        for (; n <= Length - 4; n += 4)
        {
            ReadOnlySpan<Iq> four = samples.Slice(n, 4);
            Span<float> i = _i.AsSpan(n, 4), q = _q.AsSpan(n, 4);
            (i[0], i[1], i[2], i[3]) = (four[0].I, four[1].Q, -four[2].I, -four[3].Q);
            (q[0], q[1], q[2], q[3]) = (four[0].Q, -four[1].I, -four[2].Q, four[3].I);
        }

        for (; n < Length; n++)
            (_i[n], _q[n]) = samples[n].Turned(-n);
    }

    /// <summary>At each of eight lags, the sum of some symbols' products with I, with Q, and with themselves.</summary>
    /// <param name="first">Where in the burst they start.</param>
    /// <param name="padded">The symbols.</param>
    public (Vector256<float> I, Vector256<float> Q, Vector256<float> Own) Correlate(int first, float[] padded)
    {
        ref float i = ref _i.AsSpan(first, padded.Length)[0], q = ref _q.AsSpan(first, padded.Length)[0], a = ref padded[0];
        Vector256<float> evenI = default, evenQ = default, evenOwn = default, oddI = default, oddQ = default, oddOwn = default;
        for (nuint k = 0; (int)k < padded.Length - Padding; k += 2)
        {
            Vector256<float> even = Vector256.Create(Unsafe.Add(ref a, k)), odd = Vector256.Create(Unsafe.Add(ref a, k + 1));
            evenI = Vector256.MultiplyAddEstimate(even, Vector256.LoadUnsafe(in i, k), evenI);
            evenQ = Vector256.MultiplyAddEstimate(even, Vector256.LoadUnsafe(in q, k), evenQ);
            evenOwn = Vector256.MultiplyAddEstimate(even, Vector256.LoadUnsafe(in a, k), evenOwn);
            oddI = Vector256.MultiplyAddEstimate(odd, Vector256.LoadUnsafe(in i, k + 1), oddI);
            oddQ = Vector256.MultiplyAddEstimate(odd, Vector256.LoadUnsafe(in q, k + 1), oddQ);
            oddOwn = Vector256.MultiplyAddEstimate(odd, Vector256.LoadUnsafe(in a, k + 1), oddOwn);
        }

        return (evenI + oddI, evenQ + oddQ, evenOwn + oddOwn);
    }

    /// <summary>The real part of the matched filter's output for every symbol, times a gain.</summary>
    public void Match(ChannelEstimator channel, float gain, float[] padded)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(padded.Length, symbols + Padding);
        ref readonly float real = ref channel.Real[0], imaginary = ref channel.Imaginary[0];
        for (int k = 0; k < symbols; k += Vector<float>.Count)
            ((Slide(in _i[k], 1, in real) + Slide(in _q[k], 1, in imaginary)) * gain).StoreUnsafe(ref padded[k]);
    }

    /// <summary>What a channel and some symbols leave unexplained, over the samples that only those symbols reach.</summary>
    /// <returns>Its mean power; and the product whose angle is how far the phase moves in <c>Apart</c> symbols.</returns>
    public (float Noise, Iq Turn, int Apart) Compare(ChannelEstimator channel, int first, float[] padded)
    {
        int count = padded.Length - Padding - Taps + 1, half = count / 2;
        ref float heardI = ref _i.AsSpan(first, padded.Length)[Taps - 1], heardQ = ref _q.AsSpan(first, padded.Length)[Taps - 1];
        ref readonly float real = ref channel.Real[0], imaginary = ref channel.Imaginary[0];
        Vector<float> error = default, earlyI = default, earlyQ = default, wholeI = default, wholeQ = default;
        for (int n = 0; n < count; n += Vector<float>.Count)
        {
            Vector<float> inside = Before(count - n), early = Before(half - n);
            Vector<float> i = Vector.LoadUnsafe(in heardI, (nuint)n), q = Vector.LoadUnsafe(in heardQ, (nuint)n);
            Vector<float> modelI = Slide(in padded[n + Taps - 1], -1, in real), modelQ = Slide(in padded[n + Taps - 1], -1, in imaginary);
            Vector<float> productI = (i * modelI) + (q * modelQ), productQ = (q * modelI) - (i * modelQ);
            error += (((i - modelI) * (i - modelI)) + ((q - modelQ) * (q - modelQ))) & inside;
            (earlyI, earlyQ, wholeI, wholeQ) = (earlyI + (productI & early), earlyQ + (productQ & early), wholeI + (productI & inside), wholeQ + (productQ & inside));
        }

        Iq start = new(Vector.Sum(earlyI), Vector.Sum(earlyQ));
        return (Vector.Sum(error) / count, (new Iq(Vector.Sum(wholeI), Vector.Sum(wholeQ)) - start) * start.Conjugate, half);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Before(int lane) => Vector.AsVectorSingle(Vector.LessThan(Vector<int>.Indices, new(lane)));

    // Σ taps[l] · values[direction · l], for a vector of places.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Slide(in float values, int direction, in float taps)
    {
        ref float value = ref Unsafe.AsRef(in values), tap = ref Unsafe.AsRef(in taps);
        Vector<float> even = Vector.LoadUnsafe(in value) * tap, odd = Vector.LoadUnsafe(in Unsafe.Add(ref value, direction)) * Unsafe.Add(ref tap, 1);
        for (int l = 2; l < Taps; l += 2)
        {
            even = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(in Unsafe.Add(ref value, direction * l)), new(Unsafe.Add(ref tap, l)), even);
            odd = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(in Unsafe.Add(ref value, direction * (l + 1))), new(Unsafe.Add(ref tap, l + 1)), odd);
        }

        return even + odd;
    }
}

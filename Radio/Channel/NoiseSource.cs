using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace SdrStack.Radio.Channel;

/// <summary>Complex white Gaussian noise: a Rayleigh magnitude at one of 4096 evenly spread angles.</summary>
internal sealed class NoiseSource(Prng random)
{
    private const int Angles = 4096, Stretch = 512;
    private static readonly Iq[] Phasors = [.. Enumerable.Range(0, Angles).Select(n => Iq.FromTurns((n + 0.5) / Angles))];
    private readonly float[] _magnitudes = new float[Stretch];
    private readonly ulong[] _bits = new ulong[Stretch];

    /// <param name="samples">What the noise is added to.</param>
    /// <param name="power">The variance of a complex sample, I and Q together.</param>
    public void Add(Span<Iq> samples, double power)
    {
        ReadOnlySpan<Vector2> phasors = MemoryMarshal.Cast<Iq, Vector2>(Phasors);
        for (int start = 0; power > 0 && start < samples.Length; start += Stretch)
        {
            Span<Iq> part = samples.Slice(start, Math.Min(Stretch, samples.Length - start));
            Span<float> magnitudes = _magnitudes.AsSpan(0, part.Length);
            Span<ulong> bits = _bits.AsSpan(0, part.Length);
            random.Fill(bits);
            for (int n = 0; n < bits.Length; n += Vector<float>.Count)
            {
                Vector<double> low = Vector.ConvertToDouble(Vector.AsVectorInt64(new Vector<ulong>(_bits, n) >>> 16) + Vector<long>.One);
                Vector<double> high = Vector.ConvertToDouble(Vector.AsVectorInt64(new Vector<ulong>(_bits, n + Vector<ulong>.Count) >>> 16) + Vector<long>.One);
                (Vector.Narrow(low, high) * (1f / (1L << 48))).CopyTo(_magnitudes, n);
            }

            TensorPrimitives.Log(magnitudes, magnitudes);
            TensorPrimitives.Multiply(magnitudes, (float)-power, magnitudes);
            TensorPrimitives.Sqrt(magnitudes, magnitudes);
            Span<Vector2> sums = MemoryMarshal.Cast<Iq, Vector2>(part);
            for (int n = 0; n < sums.Length; n++)
                sums[n] += phasors[(int)(bits[n] % Angles)] * magnitudes[n];
        }
    }
}

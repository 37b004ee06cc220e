using System.Numerics.Tensors;

namespace SdrStack.Radio.Channel;

/// <summary>Complex white Gaussian noise: a Rayleigh magnitude at one of 4096 evenly spread angles.</summary>
internal sealed class NoiseSource(Prng random)
{
    private const int Angles = 4096, Stretch = 512;
    private static readonly Iq[] Phasors = [.. Enumerable.Range(0, Angles).Select(n => Iq.FromTurns((n + 0.5) / Angles))];
    private readonly float[] _magnitudes = new float[Stretch];
    private readonly ushort[] _angles = new ushort[Stretch];

    /// <param name="samples">What the noise is added to.</param>
    /// <param name="power">The variance of a complex sample, I and Q together.</param>
    public void Add(Span<Iq> samples, double power)
    {
        Iq[] phasors = Phasors;
        for (int start = 0; power > 0 && start < samples.Length; start += Stretch)
        {
            Span<Iq> part = samples.Slice(start, Math.Min(Stretch, samples.Length - start));
            Span<float> magnitudes = _magnitudes.AsSpan(0, part.Length);
            for (int n = 0; n < magnitudes.Length; n++)
            {
                ulong bits = random.Next();
                magnitudes[n] = ((long)(bits >> 16) + 1) * (1f / (1L << 48));
                _angles[n] = (ushort)(bits % Angles);
            }

            TensorPrimitives.Log(magnitudes, magnitudes);
            TensorPrimitives.Multiply(magnitudes, (float)-power, magnitudes);
            TensorPrimitives.Sqrt(magnitudes, magnitudes);
            for (int n = 0; n < part.Length; n++)
                part[n] += phasors[_angles[n]] * magnitudes[n];
        }
    }
}

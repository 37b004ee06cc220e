using System.Numerics;

namespace SdrStack.Radio;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, it gives the same sequence on every runtime and can be split.</summary>
internal sealed class Prng(ulong seed)
{
    private const ulong Gamma = 0x9E3779B97F4A7C15, First = 0xBF58476D1CE4E5B9, Second = 0x94D049BB133111EB;

    private ulong _state = seed;

    /// <summary>The seed of an independent stream, such as one trial of a sweep.</summary>
    public static ulong Derive(ulong seed, long stream) => Mix(Mix(seed) + (ulong)stream);

    public ulong Next() => Mix(_state += Gamma);

    /// <summary>Uniform from 0 to <paramref name="count"/> − 1.</summary>
    public int Next(int count) => (int)(((Next() >> 32) * (ulong)count) >> 32);

    /// <summary>Uniform in [0, 1).</summary>
    public double NextDouble() => (Next() >> 11) * (1.0 / (1UL << 53));

    public void Fill(Span<byte> bytes)
    {
        foreach (ref byte value in bytes)
            value = (byte)Next();
    }

    /// <summary>What as many calls of <see cref="Next()"/> would give.</summary>
    public void Fill(Span<ulong> values)
    {
        Vector<ulong> states = Vector.CreateSequence(_state + Gamma, Gamma), stride = new(unchecked(Gamma * (ulong)Vector<ulong>.Count));
        int n = 0;
        for (; n <= values.Length - Vector<ulong>.Count; n += Vector<ulong>.Count, states += stride)
        {
            Vector<ulong> z = (states ^ (states >>> 30)) * First;
            z = (z ^ (z >>> 27)) * Second;
            (z ^ (z >>> 31)).CopyTo(values[n..]);
        }

        for (_state += (ulong)n * Gamma; n < values.Length; n++)
            values[n] = Next();
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * First;
        z = (z ^ (z >> 27)) * Second;
        return z ^ (z >> 31);
    }
}

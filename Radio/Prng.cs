namespace SdrStack.Radio;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, it gives the same sequence on every runtime and can be split.</summary>
internal sealed class Prng(ulong seed)
{
    private ulong _state = seed;

    /// <summary>The seed of an independent stream, such as one trial of a sweep.</summary>
    public static ulong Derive(ulong seed, long stream) => Mix(Mix(seed) + (ulong)stream);

    public ulong Next() => Mix(_state += 0x9E3779B97F4A7C15);

    /// <summary>Uniform from 0 to <paramref name="count"/> − 1.</summary>
    public int Next(int count) => (int)(((Next() >> 32) * (ulong)count) >> 32);

    /// <summary>Uniform in [0, 1).</summary>
    public double NextDouble() => (Next() >> 11) * (1.0 / (1UL << 53));

    public void Fill(Span<byte> bytes)
    {
        foreach (ref byte value in bytes)
            value = (byte)Next();
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}

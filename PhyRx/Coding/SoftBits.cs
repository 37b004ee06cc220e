using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SdrStack.Air.Coding;

namespace SdrStack.PhyRx.Coding;

/// <summary>Soft bits are shorts: the log-likelihood ratio in eighths of a nat, positive for 0, and 0 for unknown.</summary>
internal static class SoftBits
{
    public const int PerNat = 8;

    /// <summary>The largest size, which keeps a trellis's sums inside 16 bits.</summary>
    public const short Limit = 255;

    private static readonly float[] Doubt = [.. Enumerable.Range(0, Limit + 1).Select(size => 1 / (1 + MathF.Exp((float)size / PerNat)))];

    private static readonly float[] Support = [.. Enumerable.Range(-Limit, (2 * Limit) + 1).Select(size => MathF.Log(2 / (1 + MathF.Exp((float)-size / PerNat))))];

    /// <summary>The share of hard decisions that these soft bits expect to be wrong.</summary>
    public static float ErrorRate(ReadOnlySpan<short> soft)
    {
        float[] doubt = Doubt;
        float sum = 0;
        foreach (int value in soft)
            sum += doubt[(value ^ (value >> 31)) - (value >> 31)];
        return sum / soft.Length;
    }

    /// <summary>Rounds values to shorts, each between its own limits.</summary>
    public static void Quantise(ReadOnlySpan<float> values, ReadOnlySpan<float> lowest, ReadOnlySpan<float> highest, Span<short> result)
    {
        int k = 0;
        for (int half = Vector<float>.Count; k <= values.Length - Vector<short>.Count; k += Vector<short>.Count)
        {
            Vector<int> first = Round(new Vector<float>(values[k..]), new(lowest[k..]), new(highest[k..]));
            Vector<int> second = Round(new Vector<float>(values[(k + half)..]), new(lowest[(k + half)..]), new(highest[(k + half)..]));
            Vector.Narrow(first, second).CopyTo(result[k..]);
        }

        for (; k < values.Length; k++)
            result[k] = Round(values[k], lowest[k], highest[k]);
    }

    public static short Round(float value) => Round(value, -Limit, Limit);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<short> Round(Vector<float> first, Vector<float> second) => Vector.Narrow(Round(first, new(-Limit), new(Limit)), Round(second, new(-Limit), new(Limit)));

    /// <summary>Undoes rate matching, adding up whatever was sent more than once.</summary>
    /// <param name="matching">The circular buffer.</param>
    /// <param name="soft">What was sent.</param>
    /// <param name="version">The redundancy version.</param>
    /// <param name="coded">Receives the sums.</param>
    /// <param name="fresh">False adds to earlier transmissions.</param>
    public static void Collect(RateMatching matching, ReadOnlySpan<short> soft, int version, Span<short> coded, bool fresh)
    {
        if (fresh)
            coded.Clear();
        for (int done = 0, most = ((short.MaxValue / Limit) - 1) * matching.Length; done < soft.Length; done += most)
        {
            matching.Collect(soft[done..Math.Min(soft.Length, done + most)], version, coded, fresh && done == 0);
            if (!fresh || soft.Length > matching.Length)
                TensorPrimitives.Clamp(coded, (short)-Limit, Limit, coded);
        }
    }

    /// <summary>The log-likelihood of some hard bits over that of random ones, in nats.</summary>
    public static float Evidence(ReadOnlySpan<short> soft, ReadOnlySpan<byte> bits)
    {
        float sum = 0;
        for (int k = 0; k < soft.Length; k++)
            sum += Support[Limit + (soft[k] * (1 - (2 * bits[k])))];
        return sum;
    }

    /// <summary>Multiplies in place, and limits the results to <see cref="Limit"/>.</summary>
    public static void Rescale(Span<short> soft, float gain)
    {
        Vector<float> highest = new(Limit), lowest = -highest;
        int k = 0;
        for (; k <= soft.Length - Vector<short>.Count; k += Vector<short>.Count)
        {
            Vector.Widen(new Vector<short>(soft[k..]), out Vector<int> first, out Vector<int> second);
            Vector.Narrow(
                Round(Vector.ConvertToSingle(first) * gain, lowest, highest),
                Round(Vector.ConvertToSingle(second) * gain, lowest, highest)).CopyTo(soft[k..]);
        }

        for (; k < soft.Length; k++)
            soft[k] = Round(soft[k] * gain, -Limit, Limit);
    }

    /// <summary>Twice the log-likelihood of some hard bits, apart from a constant.</summary>
    public static int Match(ReadOnlySpan<short> soft, ReadOnlySpan<byte> bits)
    {
        int sum = 0;
        for (int k = 0; k < soft.Length; k++)
            sum += soft[k] * (1 - (2 * bits[k]));
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Round(Vector<float> values, Vector<float> lowest, Vector<float> highest) =>
        Vector.ConvertToInt32Native(Vector.Round(Vector.ClampNative(values, lowest, highest)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static short Round(float value, float lowest, float highest) =>
        (short)float.ConvertToIntegerNative<int>(MathF.Round(float.MinNative(float.MaxNative(value, lowest), highest)));
}

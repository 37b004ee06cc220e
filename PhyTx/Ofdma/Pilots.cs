using SdrStack.Air.Ofdma;
using SdrStack.Radio;

namespace SdrStack.PhyTx.Ofdma;

/// <summary>Pilots are pseudo-random QPSK, as strong as data.</summary>
internal static class Pilots
{
    private static readonly Iq[] Sequence = [.. Enumerable.Range(0, PortMap.PilotStarts + (2 * Numerology.Subcarriers)).Select(index => Qpsk(0, index))];

    /// <summary>The value that each subcarrier has in a frame's early pilot symbol, wherever it is a pilot.</summary>
    public static ReadOnlySpan<Iq> Early(PortMap map) => Sequence.AsSpan(map.PilotStart, Numerology.Subcarriers);

    /// <summary>The late ones differ, so that a neighbour's pilots average out over the two.</summary>
    public static ReadOnlySpan<Iq> Late(PortMap map) => Sequence.AsSpan(map.PilotStart + Numerology.Subcarriers, Numerology.Subcarriers);

    public static Iq Qpsk(int sequence, int index) => new Iq(MathF.Sqrt(0.5f), MathF.Sqrt(0.5f)).Turned((int)Prng.Derive((ulong)sequence, index));
}

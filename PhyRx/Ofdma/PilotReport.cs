using SdrStack.Air.Ofdma;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>What the pilots of some tiles show, as sums over the tiles.</summary>
/// <param name="Tiles">How many.</param>
/// <param name="Signal">The power of an element.</param>
/// <param name="Noise">That of its noise and interference.</param>
/// <param name="Capacity">log2(1 + SNR).</param>
/// <param name="Turn">Its angle is how far the phase moves from the early pilots to the late ones.</param>
/// <param name="Slope">Its angle is how far the phase moves in <see cref="SlopeSubcarriers"/>.</param>
internal readonly record struct PilotReport(int Tiles, float Signal, float Noise, float Capacity, Iq Turn, Iq Slope)
{
    public const int SlopeSubcarriers = 4;

    public float SnrDb => (float)Decibels.FromPower(Signal / Noise);

    public static PilotReport operator +(PilotReport a, PilotReport b) =>
        new(a.Tiles + b.Tiles, a.Signal + b.Signal, a.Noise + b.Noise, a.Capacity + b.Capacity, a.Turn + b.Turn, a.Slope + b.Slope);

    /// <summary>The frequency that is left, in turns a sample.</summary>
    public double Frequency(Numerology numerology) => Turn.Phase / Math.Tau / ((PortMap.LatePilots - PortMap.EarlyPilots) * numerology.SymbolSamples);

    /// <summary>The paths' mean delay in samples.</summary>
    public double Delay(Numerology numerology) => -Slope.Phase / Math.Tau * numerology.FftSize / SlopeSubcarriers;
}

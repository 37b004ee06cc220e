using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using static SdrStack.Air.Ofdma.Numerology;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>The Wiener filters of evenly spaced pilots. Each has a row for a pilot, with 16 weights that are written twice.</summary>
internal sealed class PilotComb
{
    private const int Levels = 14, LowestDb = -12, StepDb = 4, NoiseDesignDb = 28;

    // Paths are taken to lie within ±5 µs.
    private const double LongestDelay = 5e-6;

    private readonly float[][] _smoothers;

    public PilotComb(int count, int spacing, int first)
    {
        Count = count;
        int[] places = [.. Enumerable.Range(0, count).Select(pilot => first + (pilot * spacing))];
        _smoothers = [.. Enumerable.Range(0, Levels).Select(level => Weights(places, [.. Enumerable.Range(0, TileWidth)], LowestDb + (level * StepDb)))];
        Residue = Weights(places, places, NoiseDesignDb);
        for (int pilot = 0; pilot < count; pilot++)
            Residue.AsSpan(2 * ((pilot * TileWidth) + pilot), 2).Fill(Residue[2 * ((pilot * TileWidth) + pilot)] - 1);
        ResidueGain = Residue.Sum(weight => weight * weight) / 2;
    }

    public int Count { get; }

    /// <summary>Gives what no channel explains of each pilot.</summary>
    public float[] Residue { get; }

    /// <summary>The energy that it leaves of noise of variance 1.</summary>
    public float ResidueGain { get; }

    public float[] Smoother(float snrDb) => _smoothers[Math.Clamp((int)(((snrDb - LowestDb) / StepDb) + 0.5f), 0, Levels - 1)];

    private static float[] Weights(int[] pilots, int[] wanted, double snrDb)
    {
        int[] columns = [.. pilots, .. wanted];
        double[] system = [.. pilots.SelectMany((pilot, row) => columns.Select((other, column) =>
            Wiener.Flat((pilot - other) * SubcarrierHz * LongestDelay) + (row == column ? Decibels.ToPower(-snrDb) : 0)))];
        Wiener.Solve(system, pilots.Length);
        float[] weights = new float[2 * TileWidth * pilots.Length];
        for (int n = 0; n < pilots.Length * wanted.Length; n++)
        {
            (int pilot, int output) = Math.DivRem(n, wanted.Length);
            weights.AsSpan(2 * ((pilot * TileWidth) + output), 2).Fill((float)system[(pilot * columns.Length) + pilots.Length + output]);
        }

        return weights;
    }
}

using System.Numerics;
using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte;

/// <summary>Where an uplink block's acknowledgement is, TS 36.211 clause 6.9 and TS 36.213 clause 9.1.2.</summary>
internal readonly record struct PhichPlace(int Group, int Sequence)
{
    /// <summary>The resource elements of a mapping unit.</summary>
    public const int Elements = 12;

    /// <summary>A subframe has its factor times this many mapping units. With the extended prefix, each holds two groups.</summary>
    public static int Units(LteCell cell) => ((cell.PhichSixths * cell.ResourceBlocks) + 47) / 48;

    /// <param name="cell">The cell.</param>
    /// <param name="subframe">The PUSCH's, 0 to 9.</param>
    /// <param name="firstBlock">Its lowest resource block.</param>
    /// <param name="cyclicShift">Its grant's field.</param>
    public static PhichPlace Of(LteCell cell, int subframe, int firstBlock, int cyclicShift)
    {
        int groups = Units(cell) * (cell.ExtendedPrefix ? 2 : 1);
        return new(((firstBlock + cyclicShift) % groups) + (cell.Tdd?.Assignment == 0 && subframe % 5 == 4 ? groups : 0), ((firstBlock / groups) + cyclicShift) % (cell.ExtendedPrefix ? 4 : 8));
    }

    public int Unit(LteCell cell) => cell.ExtendedPrefix ? Group / 2 : Group;

    /// <summary>The unit's symbols for a NAK. An ACK's are their opposites.</summary>
    public void Symbols(LteCell cell, int subframe, Span<Vector2> symbols)
    {
        (int spread, ulong scrambling) = (cell.ExtendedPrefix ? 2 : 4, new Gold(Seeds.Pcfich(cell, subframe)).Next());
        symbols.Clear();
        for (int n = 0; n < 3 * spread; n++)
        {
            int sign = 1 - (2 * ((int.PopCount(Sequence & n & (spread - 1)) + (int)(scrambling >> n)) & 1));
            symbols[(n / spread * 4) + (n % spread) + (spread == 2 ? 2 * (Group % 2) : 0)] = new Vector2(Sequence < spread ? 1 : -1, 1) * (sign * 0.70710678f);
        }
    }
}

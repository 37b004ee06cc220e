namespace SdrStack.Air.Gsm.Extended;

/// <summary>How often a block's burst is sent. Class 1 is one block of four bursts, and each class doubles it.</summary>
/// <param name="Index">The class less one, as it is sent.</param>
internal readonly record struct CoverageClass(int Index)
{
    public const int Count = 8, MostBursts = BlockFormat.Bursts << (Count - 1);

    public static CoverageClass Highest => new(Count - 1);

    public int Number => Index + 1;

    public int Bursts => BlockFormat.Bursts << Index;

    /// <summary>The lowest class that fills each of one, two or four timeslots for a block.</summary>
    public static CoverageClass Lowest(int timeslots) => new(int.Log2(int.PopCount(timeslots)));

    /// <summary>How many radio blocks it lasts on some timeslots. A downlink block starts at a multiple of that.</summary>
    public int Blocks(int timeslots) => (1 << Index) / int.PopCount(timeslots);
}

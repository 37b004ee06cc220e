using SdrStack.Air.Lte;

namespace SdrStack.Stations.Lte;

/// <summary>The times that both stations keep, in samples.</summary>
internal static class LteTiming
{
    /// <summary>
    /// An answer goes out three subframes after the end of what it answers. This is the most of that which can be left to
    /// the radio, with a quarter of a subframe for the timing advance.
    /// </summary>
    public static int Lead(LteCell cell) => 11 * cell.SubframeSamples / 4;

    /// <summary>Longer steps are cut up, so that what is heard and what is sent keep their order.</summary>
    public static int Stretch(LteCell cell) => Math.Min(ISampleProcessor.LargestStep, cell.SubframeSamples);

    /// <summary>How much earlier than the downlink's a TDD uplink subframe starts, N_TA offset.</summary>
    public static int UplinkOffset(LteCell cell) => cell.IsTdd ? 624 * cell.FftSize / 2048 : 0;
}

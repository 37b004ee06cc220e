using SdrStack.Air.Lte;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Lte;

/// <summary>A cell whose MIB has been read.</summary>
/// <param name="Cell">What that and its synchronisation signals said.</param>
/// <param name="FrameSeconds">When one of its frames starts.</param>
/// <param name="Frame">That frame's number.</param>
/// <param name="FrequencyHz">Where its carrier is.</param>
/// <param name="Power">Of a reference signal, in the samples' own scale.</param>
/// <param name="Snr">Likewise, over the noise.</param>
internal sealed record FoundCell(LteCell Cell, double FrameSeconds, int Frame, double FrequencyHz, double Power, double Snr);

/// <summary>Finds the cells in some tens of milliseconds at <see cref="CellSearch.SampleRate"/>, and confirms each by its MIB.</summary>
internal static class CellFinder
{
    // The synchronisation signals are searched for in this much of the start.
    private const double SearchedSeconds = 0.04;

    /// <returns>The likeliest first, each worked out when it is asked for.</returns>
    public static IEnumerable<FoundCell> Find(Iq[] samples, MaskSet masks) => new CellSearch().Run(samples[..Math.Min(samples.Length, (int)(SearchedSeconds * CellSearch.SampleRate))])
        .Select(guess => Confirm(samples, guess, masks)).OfType<FoundCell>();

    private static FoundCell? Confirm(Iq[] samples, CellGuess guess, MaskSet masks)
    {
        LteCell narrow = guess.Cell with { Ports = 4 };
        int frame = LteCell.Subframes * narrow.SubframeSamples;
        SubframeTracker tracker = new(narrow, 0, ((guess.FrameStart + frame + 8) % frame) - 8, guess.FrequencyHz);
        PbchDecoder decoder = new(narrow, masks, 1, 2, 4);
        FoundCell? found = null;
        foreach (Iq[] block in samples.Chunk(SubframeTracker.LargestInput))
        {
            // The frequency goes on settling after the MIB has been read.
            for (tracker.Append(block); tracker.MoveNext();)
            {
                if (found is null && tracker.Subframe % LteCell.Subframes == 0 && decoder.Decode(tracker.Grid) is (Mib mib, int ports, int number) && mib.Describe(narrow with { Ports = ports }) is LteCell cell)
                {
                    DownlinkEstimator reference = tracker.Grid.Reference;
                    found = new(cell, (tracker.Start + reference.Delay) / narrow.SampleRate, number, 0, reference.Power, reference.Power / reference.Noise);
                }
            }
        }

        return found is null ? null : found with { FrequencyHz = tracker.FrequencyHz };
    }
}

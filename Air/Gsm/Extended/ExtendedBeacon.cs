using SdrStack.Air.Coding;
using SdrStack.Air.Gsm.Messages;

namespace SdrStack.Air.Gsm.Extended;

/// <summary>
/// Timeslot 1 of a cell with extended coverage. In each 51-multiframe the downlink has copies of the EC-SCH burst and
/// then eight of the EC-BCCH block; the uplink is the EC-RACH. This mapping and the fields are our own.
/// </summary>
internal static class ExtendedBeacon
{
    public const int Timeslot = 1;

    /// <summary>The standard has 7 in each multiframe, too few to start from cold 15 dB down in reasonable time.</summary>
    public const int SyncCopies = 19;

    public const int Multiframe = 51;

    /// <summary>The EC-SCH keeps its word for this many multiframes, and turns its coded bits by one place in each.</summary>
    public const int SyncMultiframes = 4;

    private const int SyncPeriod = SyncMultiframes * Multiframe;

    public static int SyncShift(TdmaFrame frame) => frame.Number / Multiframe % SyncMultiframes;

    /// <summary>Which burst of the EC-BCCH block a frame holds; null where it holds the EC-SCH.</summary>
    public static int? BroadcastBurst(TdmaFrame frame) => frame.T3 < SyncCopies ? null : (frame.T3 - SyncCopies) % BlockFormat.Bursts;

    /// <summary>The BSIC, 14 bits that count the EC-SCH's periods, and 10 zeros.</summary>
    public static int PackSync(SyncWord word) => word.Bsic.Value | ((word.Frame.Number / SyncPeriod) << 6);

    /// <returns>The first frame of the word's period; null if it names none.</returns>
    public static SyncWord? UnpackSync(int word) => word >> 6 < TdmaFrame.Hyperframe / SyncPeriod ? new(new(word & 63), new((word >> 6) * SyncPeriod)) : null;
}

/// <summary>What the EC-BCCH says.</summary>
/// <param name="Area">The network and location area.</param>
/// <param name="Timeslots">One bit for each of the one, two or four timeslots that carry repeated blocks.</param>
/// <param name="Flags">The scheme whose stealing flags those blocks carry.</param>
internal readonly record struct ExtendedBroadcast(LocationArea Area, int Timeslots, CodingScheme Flags)
{
    public static ExtendedBroadcast? Read(ReadOnlySpan<byte> block)
    {
        BitReader reader = new(block, RadioResource.Padding);
        ExtendedBroadcast read = new(LocationArea.Read(ref reader), reader.Read(8), (CodingScheme)reader.Read(2));
        return int.PopCount(read.Timeslots) is 1 or 2 or 4 && (read.Timeslots & 3) == 0 ? read : null;
    }

    public void Write(Span<byte> block)
    {
        BitWriter writer = new(block[..RadioResource.BlockOctets], RadioResource.Padding);
        Area.Write(ref writer);
        writer.Write(Timeslots, 8);
        writer.Write((int)Flags, 2);
    }
}

/// <summary>The 11 bits of a repeated access burst. They name the handset, so there is no contention to resolve.</summary>
/// <param name="Handset">Its provisioned number.</param>
/// <param name="Wanted">The class that it needs on the downlink.</param>
/// <param name="Level">Which of <see cref="Copies"/> it sends.</param>
internal readonly record struct ExtendedAccess(int Handset, CoverageClass Wanted, int Level)
{
    /// <summary>A run of copies starts at a frame that is a multiple of their number. The standard's stop at 48.</summary>
    public static ReadOnlySpan<int> Copies => [4, 16, 48, 192];

    public int Word => Handset | (Wanted.Index << 4) | (Level << 7);

    public static ExtendedAccess? Read(int word) => word >> 9 == 0 ? new(word & 15, new((word >> 4) & 7), word >> 7) : null;
}

using SdrStack.Air.Gsm;
using SdrStack.Lab.Decoding;
using SdrStack.PhyRx.Gsm;
using SdrStack.Radio;
using SdrStack.Stations.Gsm;

namespace SdrStack.Lab.Gsm;

/// <summary>Finds the broadcast carriers in a recording, by taking short looks at every 200 kHz of it.</summary>
internal static class GsmSurvey
{
    // All in seconds. Looks follow each other at first, then thin out, and thin out more once a cell is known.
    private const double Look = 0.35, Thorough = 10, Sparse = 1.5, AfterFound = 20;

    public static IReadOnlyList<IFoundCell> Run(CleanSignal signal, bool briefly)
    {
        int reach = (int)Math.Max(0, ((signal.SampleRate / 2) + 30e3) / GsmTiming.ChannelSpacingHz);
        (List<GsmFoundCell> cells, DownlinkReceiver? receiver) = ([], null);
        double end = briefly ? Math.Min(signal.Seconds, Look) : signal.Seconds;
        for (double start = 0; start < end; start += cells.Count > 0 && start > 0 ? AfterFound : start < Thorough ? Look - 0.07 : Sparse)
        {
            for (int channel = -reach; channel <= reach; channel++)
            {
                if (Examine(signal, channel * GsmTiming.ChannelSpacingHz, start, ref receiver) is GsmFoundCell cell && !IsGhost(cell, start, ref receiver))
                    cells.Add(cell);
            }
        }

        // A carrier between two channels is seen from both, and the nearer sees it better.
        List<GsmFoundCell> distinct = [];
        foreach (GsmFoundCell cell in cells.OrderBy(cell => Math.Round(Math.Abs(cell.OffsetHz - cell.TunedHz) / 5e3)))
        {
            if (!distinct.Any(other => other.Bsic == cell.Bsic && Math.Abs(other.OffsetHz - cell.OffsetHz) < 30e3))
                distinct.Add(cell);
        }

        // A faint copy of a strong cell is an alias or a spur of the receiver, not a second cell.
        return [.. distinct.Where(cell => !distinct.Any(other => other.Bsic == cell.Bsic && other.Power > 1000 * cell.Power)).OrderByDescending(cell => cell.Power)];
    }

    // Mirrored GMSK has its FCCH tone below the carrier, and a strong one decodes from there too, on half of its spectrum.
    private static bool IsGhost(GsmFoundCell cell, double start, ref DownlinkReceiver? receiver) =>
        Examine(cell.Signal.Mirror(), -cell.OffsetHz - (2 * GsmTiming.FcchOffsetHz), start, ref receiver) is GsmFoundCell twin && twin.Bsic == cell.Bsic && twin.Power > cell.Power;

    private static GsmFoundCell? Examine(CleanSignal signal, double tunedHz, double start, ref DownlinkReceiver? receiver)
    {
        Sighting sighting = new();
        receiver = new(sighting, spent: receiver);
        foreach (ReadOnlyMemory<Iq> block in signal.Tune(tunedHz, GsmTiming.SampleRate, WideStream.CarrierWidth, start, Look))
        {
            receiver.Process(block.Span);
            if (sighting.Blocks >= 4)
                break;
        }

        // Noise passes for one SCH burst now and then, but is not strong and does not then agree with itself.
        bool alone = signal.Seconds < 0.11 && receiver.FoundBy.Signal > 3 * receiver.FoundBy.Noise;
        return receiver.Cell is Bsic bsic && (receiver.Confirmations > 0 || alone)
            ? new(signal, bsic, tunedHz, tunedHz + receiver.Clock.FrequencyHz, (sighting.Power + receiver.FoundBy.Signal) / (sighting.Blocks + 1), receiver.FoundBy.Signal / receiver.FoundBy.Noise)
            : null;
    }

    private sealed class Sighting : IDownlinkListener
    {
        public int Blocks { get; private set; }

        public double Power { get; private set; }

        public int Timeslots => 0;

        public void OnBeaconBlock(TdmaFrame first, ReadOnlySpan<byte> octets, BlockCollector signal) => (Blocks, Power) = (Blocks + 1, Power + signal.Signal);
    }
}

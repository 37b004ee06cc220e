using SdrStack.Air.Lte;
using SdrStack.Lab.Decoding;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>Reads one cell through a recording. Where its MIBs stop, as they do after lost samples, it is searched for again.</summary>
/// <param name="signal">The recording.</param>
/// <param name="cell">The cell, as wide as it is to be read.</param>
/// <param name="rntis">Whose transport blocks.</param>
/// <param name="deliver">Takes each MIB and block.</param>
internal sealed class LteReader(CleanSignal signal, LteCell cell, int[] rntis, Action<DecodedBlock> deliver)
{
    // In seconds. A cell is lost after two whole periods of the MIB without one, and may have been back for a while when it is found.
    private const double Subframe = 1e-3, Frame = LteCell.Subframes * Subframe, Patience = 0.085, Before = 0.15;

    private readonly CleanSignal? _second = signal.Second();
    private readonly List<MibBlock> _mibs = [];
    private (double Power, double Noise) _sums;
    private double _decodedUntil;
    private bool _isGone;

    public IReadOnlyList<MibBlock> Mibs => _mibs;

    public Sib1? Sib1 { get; private set; }

    public long Blocks { get; private set; }

    /// <summary>Assignments and SIB1s that made no sense, and transport blocks that failed their check.</summary>
    public long Dropped { get; private set; }

    /// <summary>Of the reference signals in the frames that gave a MIB alone, as a plain ratio.</summary>
    public double? Snr => _sums.Noise > 0 ? _sums.Power / _sums.Noise : null;

    /// <summary>How far above the centre the carrier last was.</summary>
    public double OffsetHz { get; private set; }

    /// <summary>When it was lost, each time that it was found again.</summary>
    public List<double> Breaks { get; } = [];

    /// <param name="found">Where the cell was first seen. What lies before that is read too.</param>
    /// <param name="until">Where to stop, in seconds.</param>
    public LteReader Read(FoundCell found, double until)
    {
        OffsetHz = found.FrequencyHz;
        for (double from = 0; Follow(found, from, Math.Min(until, signal.Seconds)) is FoundCell again; found = again)
        {
            from = Math.Max(_decodedUntil, again.FrameSeconds - Before);
            if (_mibs.Count > 0 && !Breaks.Contains(_decodedUntil))
                Breaks.Add(_decodedUntil);
        }

        return this;
    }

    /// <returns>Where to go on, if the cell was lost and has been found again.</returns>
    private FoundCell? Follow(FoundCell found, double from, double until)
    {
        long before = (long)(((found.FrameSeconds - from) / Subframe) + 0.005), first = (LteCell.Subframes * (found.Frame + (LteCell.Frames * (1 + before)))) - before;
        SubframeTracker tracker = new(cell, first, (found.FrameSeconds - from - (before * Subframe)) * cell.SampleRate, 0, antennas: _second is null ? 1 : 2);
        (PbchDecoder broadcast, SubframeDecoder[] listeners) = (new(cell, MaskSet.Standard, cell.Ports), [.. rntis.Select(rnti => new SubframeDecoder(cell, tracker.Grid, rnti))]);
        (double lostAt, FoundCell? again, bool isPresent) = (found.FrameSeconds + Patience, null, false);
        foreach (double now in Subframes(tracker, found.FrequencyHz, from, until))
        {
            if (HarqTiming.Number(tracker.Subframe) == 0)
            {
                (Mib Mib, int Ports, int Frame)? read = broadcast.Decode(tracker.Grid);
                bool isDue = read?.Frame == HarqTiming.Frame(tracker.Subframe);
                isPresent = isDue && broadcast.FramesUsed == 1;
                if (isDue)
                {
                    (lostAt, again) = (Math.Max(now, found.FrameSeconds) + Patience, null);
                    Add(new(now, cell.IsTdd, read!.Value.Frame, read.Value.Mib), broadcast.FramesUsed, from);
                }

                // Another number than the one that was due means that whole frames are missing.
                lostAt = read is null || isDue ? lostAt : found.FrameSeconds;
            }

            // It may only have faded, so it is followed as before until the place where it is seen again.
            again ??= now > lostAt ? Search(found) : null;
            if (now > again?.FrameSeconds - Before)
                return again;
            if (isPresent)
                (_sums, OffsetHz) = ((_sums.Power + tracker.Grid.Reference.Power, _sums.Noise + tracker.Grid.Reference.Noise), found.FrequencyHz + tracker.FrequencyHz);
            foreach (SubframeDecoder listener in listeners)
                Listen(listener, tracker.Subframe, now);
        }

        return again ?? (until - (lostAt - Patience) > 2.5 * Frame && until == signal.Seconds ? Search(found) : null);
    }

    // Puts each subframe in the tracker's grid, and gives its time.
    private IEnumerable<double> Subframes(SubframeTracker tracker, double offsetHz, double from, double until)
    {
        IEnumerable<ReadOnlyMemory<Iq>> Tune(CleanSignal antenna) => antenna.Tune(offsetHz, cell.SampleRate, (cell.Subcarriers + 2) * LteCell.SubcarrierHz, from, double.MaxValue);
        using IEnumerator<ReadOnlyMemory<Iq>>? second = _second is null ? null : Tune(_second).GetEnumerator();
        foreach (ReadOnlyMemory<Iq> block in Tune(signal))
        {
            if (second?.MoveNext() == true)
                tracker.Append(second.Current.Span, antenna: 1);
            for (tracker.Append(block.Span); tracker.MoveNext();)
            {
                double now = from + (tracker.Start / cell.SampleRate);
                if (now + (0.995 * Subframe) > until)
                    yield break;
                yield return now;
            }
        }
    }

    private FoundCell? Search(FoundCell last)
    {
        FoundCell? found = _isGone ? null : LteSearch.From(signal, Math.Max(_decodedUntil, last.FrameSeconds + Subframe), last.FrequencyHz, cell.Pci).FirstOrDefault();
        _isGone = found is null;
        return found;
    }

    // Earlier frames can carry a MIB through a frame that was not heard, which may then be read again after a break.
    private void Add(MibBlock block, int framesUsed, double from)
    {
        _decodedUntil = Math.Max(_decodedUntil, block.Seconds - ((framesUsed - 1) * Frame) + (Subframe / 2));
        if (_mibs.TakeLast(Mib.Frames).Any(known => known.Frame == block.Frame && known.Seconds > from))
            return;
        _mibs.Add(block);
        deliver(block);
    }

    private void Listen(SubframeDecoder listener, long time, double now)
    {
        (int frame, int subframe, long dropped) = (HarqTiming.Frame(time), HarqTiming.Number(time), listener.Dropped);
        Dci? decoded = listener.Decode(time, out ReadOnlySpan<byte> octets);
        Dropped += listener.Dropped - dropped;
        if (decoded is not Dci dci)
            return;
        if (listener.Rnti == Assignment.SystemInformation && subframe == 5 && frame % 2 == 0)
            (Sib1, Dropped) = Sib1.Read(octets) is Sib1 sib && sib.Suits(cell) ? (Sib1 ?? sib, Dropped) : (Sib1, Dropped + 1);
        (Blocks, _decodedUntil) = (Blocks + 1, now + (Subframe / 2));
        deliver(new LteBlock(now, cell.IsTdd, frame, subframe, listener.Rnti, dci, octets.ToArray()));
    }
}

using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Lte;

/// <summary>A handset's cold start: finds a cell, and reads its MIB, SIB1 and SIB2. Unlike all that follows, it allocates.</summary>
internal sealed class CellSelection
{
    // In seconds. The first look is short, for a quick start. Later ones hold a whole MIB, and leave the processor a rest between them.
    private const double FirstLook = 0.025, Look = 0.06, Rest = 0.06, LongestReading = 0.7;

    private readonly LteSim _sim;
    private readonly Resampler? _narrowing;
    private readonly Iq[] _narrow;
    private readonly List<Iq> _heard = [];
    private (SubframeTracker Tracker, SubframeDecoder Decoder, LteCell Cell)? _reading;
    private long _time, _lookStart, _deadline;
    private double _look = FirstLook;
    private bool _hasSib1;

    /// <param name="sim">The handset's.</param>
    /// <param name="time">That of the first sample to come.</param>
    public CellSelection(LteSim sim, long time)
    {
        (_sim, _time, _lookStart) = (sim, time, time);
        _narrowing = sim.Radio.SampleRate > CellSearch.SampleRate ? new(sim.Radio.SampleRate, CellSearch.SampleRate, CellSearch.Bandwidth, ISampleProcessor.LargestStep) : null;
        _narrow = new Iq[_narrowing?.LargestOutput ?? 0];
    }

    /// <summary>Why it has no cell yet, as the end of a sentence.</summary>
    public string Problem { get; private set; } = "found no cell";

    /// <summary>Takes the next samples.</summary>
    /// <returns>The cell, once all is known; its tracker is to be given what follows.</returns>
    public (LteCell Cell, Sib2 Common, SubframeTracker Tracker)? Append(ReadOnlySpan<Iq> samples)
    {
        _time += samples.Length;
        if (_reading is not (SubframeTracker tracker, SubframeDecoder decoder, LteCell cell))
        {
            Search(samples);
            return null;
        }

        for (tracker.Append(samples); tracker.MoveNext();)
        {
            if (decoder.Decode(tracker.Subframe, out ReadOnlySpan<byte> block) is null)
                continue;
            if (_hasSib1 && Sib2.Read(block) is Sib2 common)
            {
                if (new Prach(cell, common).IsSupported && common.CqiBlocks < cell.ResourceBlocks)
                    return (cell, common, tracker);
                Problem = $"found only the cell with PCI {cell.Pci}, whose random access it cannot use";
            }
            else if (!_hasSib1 && Sib1.Read(block) is Sib1 identity && identity.Suits(cell))
            {
                // A handset must never send into somebody else's network.
                _hasSib1 = identity.Networks.Contains(_sim.Network);
                Problem = _hasSib1 ? Problem : $"found only a cell of network {identity.Networks[0]}, not of {_sim.Network}";
                if (_hasSib1 && cell.IsTdd)
                {
                    Follow(cell with { Tdd = identity.Tdd }, tracker.Subframe, tracker.Start, tracker.FrequencyHz);
                    return null;
                }
            }
        }

        if (_time > _deadline)
            LookAgain(0);
        return null;
    }

    private void Search(ReadOnlySpan<Iq> samples)
    {
        if (_time <= _lookStart)
            return;
        samples = samples[(int)Math.Max(0, _lookStart - (_time - samples.Length))..];
        _heard.AddRange(_narrowing is null ? samples : _narrowing.Process(samples, _narrow));
        if (_heard.Count < _look * CellSearch.SampleRate)
            return;
        FoundCell? found = CellFinder.Find([.. _heard], _sim.Masks).FirstOrDefault();
        double start = _lookStart + (found?.FrameSeconds * _sim.Radio.SampleRate ?? 0);
        LookAgain(_look == FirstLook ? 0 : Rest);
        if (found is null)
            return;
        Problem = found.Cell.FftSize > _sim.Radio.FftSize ? $"found a cell of {found.Cell.ResourceBlocks} resource blocks, too wide for its {_sim.Radio.ResourceBlocks}; set cell.prb"
            : $"found the cell with PCI {found.Cell.Pci} but could not read its system information";
        (_hasSib1, _deadline) = (false, _time + (long)(LongestReading * _sim.Radio.SampleRate));
        if (found.Cell.FftSize <= _sim.Radio.FftSize)
            Follow(found.Cell with { WiderFft = _sim.Radio.FftSize }, LteCell.Subframes * (long)(LteCell.Frames + found.Frame), start, found.FrequencyHz);
    }

    private void LookAgain(double rest)
    {
        (_reading, _look, _lookStart) = (null, Look, _time + (long)(rest * _sim.Radio.SampleRate));
        _heard.Clear();
        _narrowing?.Restart(0);
    }

    // Starts with the first subframe that is still to come. One oscillator makes both the carrier and the samples, so the offset says how long a subframe seems.
    private void Follow(LteCell cell, long subframe, double start, double frequencyHz)
    {
        double length = cell.SubframeSamples * (1 - (frequencyHz / _sim.DownlinkHz));
        long passed = (long)Math.Ceiling((_time + cell.FftSize - start) / length);
        SubframeTracker tracker = new(cell, subframe + passed, start + (passed * length), frequencyHz, _time);
        _reading = (tracker, new(cell, tracker.Grid, Assignment.SystemInformation), cell);
    }
}

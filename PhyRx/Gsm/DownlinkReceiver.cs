using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>
/// Finds a broadcast carrier from cold, follows it, and decodes its blocks. When the cell goes quiet its clock runs on
/// while the search starts again, so a fade costs nothing and a jump is caught.
/// </summary>
internal sealed class DownlinkReceiver
{
    public const int LargestInput = 8192;

    private const int SearchAfterFrames = 22, LostAfterFrames = 450;

    // The search runs this far behind, so that the SCH burst after each tone is already there.
    private const int SearchLag = GsmTiming.FrameSamples + (2 * GsmTiming.SlotSamples);

    private readonly IDownlinkListener _listener;
    private readonly int _replayFrames;
    private readonly bool _onlyIfFound;
    private readonly ToneSearch _search = new();
    private readonly BurstReceiver _sync;
    private readonly BurstReceiver[] _normal;
    private readonly WordDecoder _syncDecoder = new(WordFormat.Sch);
    private readonly BlockDecoder _decoder = new();
    private readonly BlockCollector[] _blocks = [.. Enumerable.Range(0, TdmaFrame.Timeslots).Select(_ => new BlockCollector())];
    private readonly short[] _syncBits = new short[Burst.Sync.DataLength];
    private readonly byte[] _octets = new byte[BlockFormat.LargestOctets];
    private TdmaFrame _frame;
    private int _timeslot;
    private double _lastHeard = double.NegativeInfinity;

    /// <param name="listener">Called from <see cref="Process"/>.</param>
    /// <param name="replayFrames">How far back to go on finding a cell, for the blocks that came before.</param>
    /// <param name="onlyIfFound">Skips packet timeslots' bursts that show no training sequence.</param>
    /// <param name="spent">A receiver like this one that is no longer needed, whose memory is taken over.</param>
    public DownlinkReceiver(IDownlinkListener listener, int replayFrames = 0, bool onlyIfFound = false, DownlinkReceiver? spent = null)
    {
        (_listener, _replayFrames, _onlyIfFound) = (listener, replayFrames, onlyIfFound);
        (_sync, _normal) = (spent?._sync ?? new(Burst.Sync), spent?._normal ?? BurstReceiver.ForEachTsc());
        spent?.History.Restart(0);
        History = spent?.History ?? new(((replayFrames + 3) * GsmTiming.FrameSamples) + LargestInput, LargestInput);
    }

    public SampleHistory History { get; }

    /// <summary>The cell that is being followed, if any.</summary>
    public Bsic? Cell { get; private set; }

    public CellClock Clock { get; } = new();

    /// <summary>How many SCH bursts and beacon blocks have agreed with the cell since it was found.</summary>
    public int Confirmations { get; private set; }

    /// <summary>The SCH burst by which the cell was found.</summary>
    public BurstReport FoundBy { get; private set; }

    /// <summary>The training sequence of packet timeslots, where it is not the cell's own.</summary>
    public int? PacketTsc { get; set; }

    /// <summary>Takes the next samples of a gapless stream, which starts at time 0.</summary>
    public void Process(ReadOnlySpan<Iq> samples)
    {
        for (int done = 0; done < samples.Length; done += LargestInput)
        {
            ReadOnlySpan<Iq> part = samples[done..Math.Min(samples.Length, done + LargestInput)];
            part.CopyTo(History.Append(part.Length));
            Follow();
            if (Cell is null || QuietFrames > SearchAfterFrames)
                Search();
            else
                _search.Time = History.End - SearchLag;
            History.Release(Cell is null || QuietFrames > SearchAfterFrames ? long.MinValue : Math.Min((long)_lastHeard, _search.Time) - GsmTiming.SlotSamples);
        }
    }

    private double QuietFrames => (History.End - _lastHeard) / GsmTiming.FrameSamples;

    private void Search()
    {
        while (_search.Next(History, History.End - SearchLag) is (double tone, double frequencyHz))
        {
            double start = tone + GsmTiming.FrameSamples;
            BurstReport report = _sync.Receive(History, start, frequencyHz, SearchWindow.Acquisition, _syncBits, onlyIfFound: true);
            if (ReadSync() is not SyncWord word)
                continue;
            FoundBy = report;
            Lock(word, start + report.Delay, frequencyHz + report.FrequencyHz);
            Follow();
            return;
        }
    }

    private void Lock(SyncWord word, double start, double frequencyHz)
    {
        TdmaFrame expected = Clock.FrameAt(start + (GsmTiming.FrameSamples / 2));
        bool same = Cell == word.Bsic && expected.Number == word.Frame.Number;
        TdmaFrame frame = same ? expected : word.Frame.After(TdmaFrame.Hyperframe);
        Clock.Set(frame, start, frequencyHz);
        if (!same || _replayFrames > 0)
        {
            double earliest = Math.Max(Math.Max(_lastHeard, History.Start + GsmTiming.SlotSamples), Math.Max(start - (_replayFrames * GsmTiming.FrameSamples), -GsmTiming.FrameSamples));
            (_frame, _timeslot) = (Clock.FrameAt(earliest).After(1), 0);
        }

        _lastHeard = start;
        if (same)
            return;
        (Cell, Confirmations) = (word.Bsic, 0);
        _listener.OnCellChanged();
    }

    private void Follow()
    {
        while (Cell is Bsic cell)
        {
            double start = Clock.StartOf(_frame, _timeslot);
            if (start + _sync.After(SearchWindow.Tracking) > History.End)
                return;
            if (_timeslot == 0)
                ReceiveBeacon(cell, start);
            else if ((_listener.Timeslots >> _timeslot & 1) != 0 && _frame.PacketBurst is int burst)
                ReceivePacket(PacketTsc ?? cell.Bcc, start, burst);
            if (++_timeslot == TdmaFrame.Timeslots)
                (_frame, _timeslot) = (_frame.After(1), 0);
            if (QuietFrames > LostAfterFrames)
            {
                Cell = null;
                _listener.OnCellChanged();
            }
        }
    }

    private void ReceiveBeacon(Bsic cell, double start)
    {
        if (_frame.Beacon == BeaconRole.Sch)
        {
            BurstReport report = _sync.Receive(History, start, Clock.FrequencyHz, SearchWindow.Tracking, _syncBits);
            if (ReadSync() == new SyncWord(cell, new(_frame.Number)))
                Heard(_frame, start, report.Delay, report.FrequencyHz, report.Signal / report.Noise, 1);
        }
        else if (_frame.Beacon is BeaconRole.Bcch or BeaconRole.Ccch && Collect(History, cell.Bcc, start, _frame.BeaconBurst, false) is BlockCollector block
            && _decoder.Decode(CodingScheme.Cs1, block.Soft, _octets))
        {
            // Only bursts that decode steer the clock: a dummy burst can pass for a training sequence at the wrong time.
            if (block.Found > 0)
                Heard(_frame.After(-1), start, block.Delay, block.FrequencyHz, block.Snr, block.Found);
            _listener.OnBeaconBlock(_frame.After(1 - BlockFormat.Bursts), _octets.AsSpan(0, BlockFormat.Of(CodingScheme.Cs1).Octets), block);
        }
    }

    private void ReceivePacket(int tsc, double start, int burst)
    {
        if (Collect(_listener.PacketCarrier(_frame, start) ?? History, tsc, start, burst, _onlyIfFound) is not { IsFromStart: true } block)
            return;
        PacketDecodeResult result = _onlyIfFound && block.Found < 2 ? default : _decoder.DecodePacket(block.Soft, _octets);
        _listener.OnPacketBlock(_frame.Block, _timeslot, result, _octets.AsSpan(0, result.Passed ? BlockFormat.Of(result.Scheme).Octets : 0), block);
    }

    // Returns the block once this was its last burst.
    private BlockCollector? Collect(SampleHistory carrier, int tsc, double start, int burst, bool onlyIfFound)
    {
        BlockCollector block = _blocks[_timeslot];
        Span<short> soft = block.Place(_frame, burst);
        // A block that has shown one training sequence is there, so its weak bursts are worth having too.
        block.Add(_normal[tsc].Receive(carrier, start, Clock.FrequencyHz, SearchWindow.Tracking, soft, onlyIfFound && burst > 0 && block.Found == 0));
        return burst == BlockFormat.Bursts - 1 ? block : null;
    }

    private SyncWord? ReadSync() => _syncDecoder.Decode(_syncBits) is int word ? SyncWord.Unpack(word) : null;

    private void Heard(TdmaFrame frame, double time, double delay, double frequencyErrorHz, double snr, int bursts)
    {
        if (snr > 0 && double.IsFinite(frequencyErrorHz))
            Clock.Update(frame, delay, frequencyErrorHz, snr, bursts);
        _lastHeard = Math.Max(_lastHeard, time);
        Confirmations++;
    }
}

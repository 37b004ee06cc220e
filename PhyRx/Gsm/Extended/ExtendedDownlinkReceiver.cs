using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm.Extended;

/// <summary>Takes what an <see cref="ExtendedDownlinkReceiver"/> decodes.</summary>
internal interface IExtendedListener
{
    /// <summary>A cell was found, or was lost, or its frame numbers jumped.</summary>
    void OnCellChanged();

    void OnBroadcast(ExtendedBroadcast broadcast);

    /// <summary>A block for any handset, once, as soon as enough of its copies have come.</summary>
    /// <param name="end">The radio block after its last.</param>
    /// <param name="octets">What it holds.</param>
    void OnBlock(RadioBlock end, ReadOnlySpan<byte> octets);
}

/// <summary>
/// A handset's receiver for extended coverage. Accumulated FCCH bursts suggest a cell, the EC-SCH confirms it, and the
/// EC-BCCH names the timeslots on which blocks of every class are then looked for.
/// </summary>
internal sealed class ExtendedDownlinkReceiver
{
    // In multiframes without a sign of the EC-SCH.
    private const int GiveUpCandidate = 3, SearchWidely = 4, GiveUpCell = 24;

    private const double SameHz = 1000;

    private const int BroadcastCopies = ExtendedBeacon.Multiframe - ExtendedBeacon.SyncCopies, MostBroadcastCopies = 8 * BroadcastCopies;

    private readonly IExtendedListener _listener;
    private readonly double _carrierHz;
    private readonly bool _keepsCorrecting;
    private readonly ToneAccumulator _tones;
    private readonly ExtendedSyncReceiver _sync = new();
    private readonly RepeatedReceiver _blocks = new();
    private readonly byte[] _octets = new byte[RadioResource.BlockOctets];
    private ExtendedBroadcast? _broadcast;
    private (double Start, double FrequencyHz)? _guess;
    private TdmaFrame _frame;
    private RadioBlock _delivered;
    private int _timeslot, _quiet;
    private bool _following, _timed;
    private AliasResolver _aliases;

    /// <param name="listener">Called from <see cref="Process"/>.</param>
    /// <param name="carrierHz">The nominal carrier, by which a frequency error gives the sample clock's.</param>
    /// <param name="keepsCorrecting">Whether the frequency is corrected on every block, or only until the broadcast has been read.</param>
    public ExtendedDownlinkReceiver(IExtendedListener listener, double carrierHz, bool keepsCorrecting) =>
        (_listener, _carrierHz, _keepsCorrecting, _tones) = (listener, carrierHz, keepsCorrecting, new(carrierHz));

    public SampleHistory History { get; } = new(2 * GsmTiming.FrameSamples, IRadio.LongestBlock);

    public Bsic? Cell { get; private set; }

    public CellClock Clock { get; } = new();

    /// <summary>The Es/N0 of a single burst, as a plain ratio: a running mean over the EC-SCH.</summary>
    public double Snr { get; private set; }

    /// <summary>Takes the next samples of a gapless stream, which starts at time 0.</summary>
    public void Process(ReadOnlySpan<Iq> samples)
    {
        samples.CopyTo(History.Append(samples.Length));
        while (_following && Clock.StartOf(_frame, _timeslot) is double start && start + _sync.Store.Length - _sync.Store.Start + 1 <= History.End)
        {
            if (_timeslot == ExtendedBeacon.Timeslot)
                ReceiveBeacon(start);
            else if (_broadcast is ExtendedBroadcast cell && (cell.Timeslots >> _timeslot & 1) != 0 && _frame.PacketBurst is int burst)
                ReceivePacket(cell, start, burst);
            if (++_timeslot == TdmaFrame.Timeslots)
                (_frame, _timeslot) = (_frame.After(1), 0);
        }

        // A new guess waits while the last one's EC-SCH is being gathered, or it might cut that short every time.
        _guess = _broadcast is null ? _tones.Next(History) ?? _guess : null;
        if (_guess is (double multiframe, double frequencyHz) && (!_following || _frame.T3 >= ExtendedBeacon.SyncCopies))
        {
            _guess = null;
            Consider(multiframe, frequencyHz);
        }
    }

    private void Consider(double multiframe, double frequencyHz)
    {
        // A guess that is ten frames off still meets four of the five tones and half of the EC-SCH's copies. So the
        // search goes on until the broadcast has been read, and may move the multiframe by whole frames.
        TdmaFrame nearest = Clock.FrameAt(multiframe + (GsmTiming.FrameSamples / 2));
        bool sameSignal = _timed && Math.Abs(frequencyHz - Clock.FrequencyHz) < SameHz && Math.Abs(multiframe - Clock.StartOf(nearest)) < GsmTiming.SlotSamples / 2;
        if (sameSignal ? nearest.T3 == 0 : Cell is not null || (_timed && _quiet < GiveUpCandidate))
            return;

        // Any frame number will do for now that puts a multiframe's start in the right place.
        Clock.Tie(new(TdmaFrame.Hyperframe), sameSignal ? Clock.StartOf(nearest) : multiframe, sameSignal ? Clock.FrequencyHz : frequencyHz, _carrierHz);
        (_frame, _timeslot, _following, _timed, _aliases) = (Clock.FrameAt(History.End).After(1), 0, true, sameSignal, default);
        _sync.Forget();
        if (Cell is not null)
            Change(null);
    }

    private void ReceiveBeacon(double start)
    {
        if (ExtendedBeacon.BroadcastBurst(_frame) is not int burst)
        {
            _sync.Store.Add(History, start, Clock.FrequencyHz, _frame);
            if (_frame.T3 == ExtendedBeacon.SyncCopies - 1)
                ReadSync();
        }
        else if (Cell is not null && _broadcast is null)
        {
            _blocks.Store.Add(History, start, Clock.FrequencyHz, _frame, burst);
            if (_frame.T3 < ExtendedBeacon.Multiframe - 1 || !_blocks.DecodeGprs(Math.Min(_blocks.Store.Count, MostBroadcastCopies), Clock.FrequencyHz, _octets).Passed)
                return;
            _blocks.Store.Clear();
            if ((_broadcast = ExtendedBroadcast.Read(_octets)) is ExtendedBroadcast broadcast)
                _listener.OnBroadcast(broadcast);
        }
    }

    private void ReadSync()
    {
        int copies = _sync.Store.Count;
        (RepeatedResult signal, SyncWord? word) = _sync.Read(Clock.FrequencyHz, _timed && _quiet < SearchWidely);
        Snr = _timed ? Snr + ((signal.Snr - Snr) / 8) : signal.Snr;
        if (signal.Found)
            Correct(signal, copies, _timed && _quiet < SearchWidely ? 0.3 : 1);
        (_timed, _quiet) = (_timed || signal.Found, signal.Found ? 0 : _quiet + 1);

        if (word is (Bsic bsic, TdmaFrame first) && signal.Found && (bsic != Cell || first.After(_frame.T3).Number != _frame.Number))
        {
            TdmaFrame frame = first.After(TdmaFrame.Hyperframe + _frame.T3);
            Clock.Tie(frame, Clock.StartOf(_frame), Clock.FrequencyHz, _carrierHz);
            _frame = frame;
            Change(bsic);
        }
        else if (Cell is not null && _quiet > GiveUpCell)
        {
            (_following, _timed) = (false, false);
            Change(null);
        }
    }

    private void Change(Bsic? cell)
    {
        if (_broadcast is not null)
            _tones.Restart(History.End - GsmTiming.SlotSamples);
        (Cell, _broadcast, _delivered) = (cell, null, default);
        _blocks.Use(cell?.Bcc ?? 0);
        _listener.OnCellChanged();
    }

    private void ReceivePacket(ExtendedBroadcast cell, double start, int burst)
    {
        _blocks.Store.Add(History, start, Clock.FrequencyHz, _frame, burst);
        long end = _frame.Block.Count + 1;
        if (burst < BlockFormat.Bursts - 1 || cell.Timeslots >> _timeslot > 1)
            return;
        for (CoverageClass tried = CoverageClass.Lowest(cell.Timeslots); tried.Index < CoverageClass.Count; tried = new(tried.Index + 1))
        {
            int blocks = tried.Blocks(cell.Timeslots);
            if (end % blocks != 0 || _blocks.Store.Count < tried.Bursts || end - blocks < _delivered.Count)
                return;
            RepeatedResult result = _blocks.DecodeDownlink(tried.Bursts, Clock.FrequencyHz, cell.Flags, _octets);
            CoverageClass sent = DownlinkHeader.Read(_octets).Class;
            if (!result.Passed || sent.Index < tried.Index)
                continue;
            int length = sent.Blocks(cell.Timeslots);
            _delivered = new((end + length - 1) / length * length);
            Correct(result, tried.Bursts, 0.1);
            _listener.OnBlock(_delivered, _octets.AsSpan(0, ExtendedFormat.Downlink.Octets));
            return;
        }
    }

    private void Correct(RepeatedResult signal, int copies, double timingGain)
    {
        double offsetHz = _keepsCorrecting || _broadcast is null ? _aliases.Resolve(signal.OffsetHz, signal.SlopeHz, signal.Snr * copies) : 0;
        Clock.Tie(_frame, Clock.StartOf(_frame) + (timingGain * signal.Delay), Clock.FrequencyHz + offsetHz, _carrierHz);
    }
}

using SdrStack.Air.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Cdma;

internal interface IForwardListener
{
    /// <summary>The cell has been found or lost.</summary>
    void OnCellChanged();

    /// <param name="slot">Its number in system time.</param>
    /// <param name="symbols">Null if its pilot was not heard.</param>
    void OnSlot(long slot, SlotDemodulator? symbols);
}

/// <summary>A handset's receiver from a cold start: it finds a pilot, follows its frequency and timing, reads the sync message, and hands on slots.</summary>
/// <param name="carrierHz">The nominal carrier. One oscillator makes it and the sample clock, so its error gives the chip rate too.</param>
/// <param name="combining">The kind of receiver.</param>
/// <param name="listener">Who is told.</param>
internal sealed class ForwardReceiver(double carrierHz, Combining combining, IForwardListener listener)
{
    // A pilot is given up after so many slots without it: a new one soon, and a cell only after longer than a fade lasts.
    private const int NewPilotSlots = 6, CellSlots = 240, SyncSlots = 160;
    private const int Stretch = 4096;
    private const double LoopGain = 0.03;

    private readonly DcBlocker _dc = new(CdmaTiming.SampleRate / 4);
    private readonly SampleHistory _history = new(PilotSearch.Samples + Stretch, Stretch);
    private readonly PilotSearch _search = new(carrierHz);
    private readonly PathEstimate _paths = new();
    private readonly SlotDemodulator _slot = new(CdmaTiming.SlotPeriods, combining);
    private readonly WordReader _syncReader = new(SyncMessage.Bits);
    private readonly Iq[] _sync = new Iq[SyncMessage.Symbols];
    private long _chip, _nextSearch = PilotSearch.Samples;
    private double _position, _cellHz;
    private int _heard, _unheard, _unsynced;
    private bool _hasPilot;

    /// <summary>The latest sync message, while there is a cell.</summary>
    public SyncMessage? Cell { get; private set; }

    /// <summary>Whether a pilot has ever been followed for longer than noise could pass for one.</summary>
    public bool HasSeenPilot { get; private set; }

    public double FrequencyHz { get; private set; }

    /// <summary>At the start of the slot that is being handed on.</summary>
    public ChipClock Clock => new(_position, CdmaTiming.SamplesPerChip * (1 - (FrequencyHz / carrierHz)), FrequencyHz / CdmaTiming.SampleRate);

    public long Time => _history.End;

    public void Process(ReadOnlySpan<Iq> samples)
    {
        for (int done = 0; done < samples.Length; done += Stretch)
        {
            ReadOnlySpan<Iq> part = samples.Slice(done, Math.Min(Stretch, samples.Length - done));
            _dc.Process(part, _history.Append(part.Length));
            if (!_hasPilot && Time >= _nextSearch)
                Search();
            while (_hasPilot && Clock.After(CdmaTiming.SlotChips).Position + SlotDemodulator.Reach <= Time)
                Receive();
        }
    }

    private void Search()
    {
        _nextSearch = Math.Max(_nextSearch, Time - Stretch) + CdmaTiming.SlotSamples;
        if (_search.Try(_history) is not FoundPilot pilot)
            return;

        // Whatever the offset, Walsh codes start where the pilot is at a multiple of 64 chips.
        (FrequencyHz, _position) = (pilot.FrequencyHz, pilot.Position);
        _chip = (pilot.Chip + (long)((Time - _position) / Clock.Step)) / ShortPn.OffsetChips * ShortPn.OffsetChips;
        _position = Clock.After(_chip - pilot.Chip).Position;
        (_hasPilot, _heard, _unheard, _unsynced) = (true, 0, 0, 0);
        _paths.Forget();
        Array.Clear(_sync);
    }

    private void Receive()
    {
        bool heard = _slot.Demodulate(_history, Clock, _chip, _paths);
        (_heard, _unheard, _unsynced) = (Math.Min(_heard + (heard ? 1 : 0), 1000), heard ? 0 : _unheard + 1, _unsynced + 1);
        HasSeenPilot |= _heard > SyncSlots / 2;
        if (Cell is SyncMessage cell)
            listener.OnSlot((_chip + (cell.PnOffset * ShortPn.OffsetChips)) / CdmaTiming.SlotChips, heard ? _slot : null);

        // The first corrections are larger, as the mean of what has been seen so far.
        double gain = heard ? Math.Max(LoopGain, 1.0 / (_heard + 2)) : 0;
        _position = Clock.After(CdmaTiming.SlotChips + (heard ? gain * Math.Clamp(_paths.Lateness(), -1, 1) : 0)).Position;
        FrequencyHz += heard ? gain * _slot.FrequencyError * CdmaTiming.SampleRate : 0;
        (SyncMessage Message, long End)? read = ReadSync(heard);
        _chip += CdmaTiming.SlotChips;
        if (read is var (message, end))
            Synchronise(message, end);
        if (Cell is null ? _unheard >= NewPilotSlots + _heard || _unsynced > SyncSlots : _unheard > CellSlots || _unsynced > 4 * CellSlots)
            Lose();
    }

    // Adds up the copies of the message, and decodes it where the pilot's period ends.
    private (SyncMessage Message, long End)? ReadSync(bool heard)
    {
        (SyncMessage, long)? read = null;
        for (int period = 0; period < CdmaTiming.SlotPeriods; period++)
        {
            long chip = _chip + (period * CdmaTiming.PeriodChips), end = chip + CdmaTiming.PeriodChips;
            if (heard)
                _sync[SyncMessage.SymbolAt(chip)] += _slot.Sync[period] * _slot.PilotSinr;
            if (ShortPn.Phase(end) != 0)
                continue;
            if (_syncReader.Read(_sync) is ulong word && SyncMessage.From(word) is SyncMessage message)
                read = (message, end);
            Array.Clear(_sync);
        }

        return read;
    }

    private void Synchronise(SyncMessage message, long end)
    {
        long jump = ((message.Period + 1L) * ShortPn.Period) - end;
        if (Cell is SyncMessage known)
        {
            // One that disagrees passed its check by chance, or comes from a cell that was restarted and will soon be given up.
            if (jump == 0 && known with { Period = message.Period } == message)
                (Cell, _unsynced, _cellHz) = (message, 0, FrequencyHz);
            return;
        }

        _chip += jump;
        int skipped = (int)((CdmaTiming.SlotChips - ((_chip + (message.PnOffset * ShortPn.OffsetChips)) % CdmaTiming.SlotChips)) % CdmaTiming.SlotChips);
        (_chip, _position) = (_chip + skipped, Clock.After(skipped).Position);
        (Cell, _unsynced, _cellHz, HasSeenPilot) = (message, 0, FrequencyHz, true);
        listener.OnCellChanged();
    }

    private void Lose()
    {
        _hasPilot = false;
        if (Cell is null)
            return;
        Cell = null;
        _search.Restart(_cellHz);
        listener.OnCellChanged();
    }
}

using SdrStack.Air.Cdma;
using SdrStack.Mac.Cdma;
using SdrStack.PhyRx.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Cdma;

/// <summary>A CDMA handset, which starts cold.</summary>
internal sealed class CdmaHandset : IStation, IForwardListener
{
    private readonly int _number;
    private readonly CdmaSettings _settings;
    private readonly EventRing _events;
    private readonly ForwardReceiver _receiver;
    private readonly PacketReceiver _packets = new();
    private readonly PacketLink _link;
    private readonly LinkMonitor _monitor;
    private readonly HandsetMac _mac;
    private readonly SlotBuilder _builder = new();
    private readonly Timeline _timeline;
    private int? _pnOffset;

    public CdmaHandset(int number, CdmaSettings settings, Endpoint endpoint, EventRing events, Prng random)
    {
        (_number, _settings, _events, _receiver) = (number, settings, events, new(settings.DownlinkHz, settings.Combining, this));
        _link = new(number, endpoint.Sender, endpoint.Receiver, new(settings.Policy, CdmaTiming.ReversePeriods));
        (_monitor, _mac) = (new(number, _link, events), new(number, _link, random.Next));
        _timeline = new(ISampleProcessor.LargestStep + (2 * ChipShaper.LongestOutput), Lead);
    }

    /// <summary>5.3 ms. A forward slot ends five slots before its reply begins, less the largest timing advance.</summary>
    public int Lead => ((CdmaTiming.ReplySlots - 1) * CdmaTiming.SlotSamples) - (3 * CdmaTiming.SlotSamples / 4);

    public bool IsFinished(int handset) => _link.IsFinished;

    public LinkStatus Status(int handset)
    {
        if (_pnOffset is not int offset)
            return new(_receiver.HasSeenPilot ? "found a pilot but could not read its sync message" : "found no cell", new Dictionary<string, double>());
        Dictionary<string, double> figures = _monitor.Figures("uplink", "downlink");
        (figures["pnOffset"], figures["cfoHz"], figures["timingAdvance"]) = (offset, _receiver.FrequencyHz, _mac.Advance);
        return new(_monitor.Watch.Connections > 0 ? null : "found the cell but was given no connection", figures);
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        _receiver.Process(received);
        _timeline.Take(sent);
        _monitor.Watch.Update(_receiver.Time, _mac.IsConnected);
    }

    void IForwardListener.OnCellChanged()
    {
        _pnOffset = _receiver.Cell?.PnOffset ?? _pnOffset;
        _mac.OnCellChanged();
        _packets.Reset();
        _events.Publish(new(_receiver.Cell is null ? EventKind.CellLost : EventKind.CellFound, _receiver.Time, Index: _number));
    }

    void IForwardListener.OnSlot(long slot, SlotDemodulator? symbols)
    {
        SyncMessage cell = _receiver.Cell!.Value;
        (ControlWord? word, Reception reception) = (symbols?.ReadControl(), default);
        if (symbols is not null)
        {
            // The preamble alone says whose a subpacket is, so one gets through even if the control word does not.
            _monitor.OnPilot(symbols);
            if (_mac.IsConnected && word?.Kind is null or ControlKind.Traffic)
                reception = _packets.Receive(slot, _number, cell.Profile, symbols);
            _monitor.OnReception(_receiver.Time, slot, reception);
        }

        // One oscillator makes both carriers, so the error seen on the forward link says how to correct the reverse.
        long reply = slot + CdmaTiming.ReplySlots, firstChip = ShortPn.ReverseChip(reply, cell.PnOffset, _number);
        ChipClock clock = _receiver.Clock.After(CdmaTiming.ReplySlots * CdmaTiming.SlotChips) with { Frequency = _receiver.Clock.Frequency * _settings.UplinkHz / _settings.DownlinkHz };
        if (_mac.OnSlot(slot, cell.Profile, word, reception.Answer, _monitor.Quality) is SlotContent content)
        {
            clock = clock.After(-_mac.Advance);
            _builder.SendReverse(firstChip, cell.Profile, content, clock, _timeline);
            _monitor.OnSent((long)clock.Position, reply, content);
        }
        else if (_mac.Probes(word))
        {
            _builder.SendProbe(firstChip, clock, _timeline);
        }
    }
}

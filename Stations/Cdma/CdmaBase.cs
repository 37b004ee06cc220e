using SdrStack.Air.Cdma;
using SdrStack.Mac.Cdma;
using SdrStack.PhyRx.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Cdma;

/// <summary>A CDMA base station on one carrier.</summary>
internal sealed class CdmaBase : IStation
{
    // How far a handset's slots are followed from where its timing advance put them. Beyond that it must connect again.
    private const int FarthestChips = 16, Reach = SlotDemodulator.Reach + (FarthestChips * CdmaTiming.SamplesPerChip);
    private const double TimingGain = 0.05;

    private readonly CdmaCell _cell;
    private readonly BaseMac _mac;
    private readonly Handset[] _handsets;
    private readonly DcBlocker _dc = new(CdmaTiming.SampleRate / 4);
    private readonly SampleHistory _history = new(CdmaTiming.SlotSamples + (2 * Reach), ISampleProcessor.LargestStep);
    private readonly Timeline _timeline;
    private readonly SlotBuilder _builder = new();
    private readonly SlotDemodulator _symbols;
    private readonly PacketReceiver _packets = new();
    private readonly ProbeSearch _probes = new();
    private long _sentSlot, _heardSlot;

    /// <param name="cell">What to be.</param>
    /// <param name="settings">How to send and receive.</param>
    /// <param name="endpoints">The streams of each handset that is served, by its number.</param>
    /// <param name="events">Where to tell what happens.</param>
    public CdmaBase(CdmaCell cell, CdmaSettings settings, IReadOnlyList<Endpoint> endpoints, EventRing events)
    {
        PacketLink[] links = [.. endpoints.Select((end, number) => new PacketLink(number, end.Sender, end.Receiver, new(settings.Policy, CdmaTiming.SlotPeriods)))];
        (_cell, _mac, _symbols) = (cell, new(cell.Profile, links), new(CdmaTiming.ReversePeriods, settings.Combining));
        _handsets = [.. links.Select((link, number) => new Handset(link, new(number, link, events)))];
        _timeline = new(ISampleProcessor.LargestStep + ChipShaper.LongestOutput, Lead);
        _sentSlot = cell.FirstSlot + (Lead / CdmaTiming.SlotSamples);
        _heardSlot = _sentSlot + CdmaTiming.ReplySlots;
    }

    /// <summary>5.9 ms. A reverse slot ends five slots before the forward slot that acknowledges it begins.</summary>
    public int Lead => ((CdmaTiming.Interlaces - CdmaTiming.ReplySlots - 1) * CdmaTiming.SlotSamples) - (CdmaTiming.SlotSamples / 4);

    public bool IsFinished(int handset) => _handsets[handset].Link.IsFinished;

    public LinkStatus Status(int handset) => new(_handsets[handset].Monitor.Watch.Connections > 0 ? null : "heard no handset", _handsets[handset].Monitor.Figures("downlink", "uplink"));

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        _dc.Process(received, _history.Append(received.Length));
        for (; Clock(_heardSlot + 1).Position + Reach <= _history.End; _heardSlot++)
            Receive(_heardSlot, _mac.Grant(_heardSlot));
        for (; Clock(_sentSlot).Position - ChipShaper.Reach < _timeline.Time + sent.Length; _sentSlot++)
        {
            SlotContent content = _mac.Send(_sentSlot);
            _builder.SendForward(_sentSlot, _cell.PnOffset, _cell.Profile, content, Clock(_sentSlot), _timeline);
            _handsets[content.Control.Handset].Monitor.OnSent((long)Clock(_sentSlot).Position, _sentSlot, content);
        }

        _timeline.Take(sent);
        for (int handset = 0; handset < _handsets.Length; handset++)
            _handsets[handset].Monitor.Watch.Update(_history.End, _mac.IsConnected(handset));
    }

    private ChipClock Clock(long slot) => new(((slot - _cell.FirstSlot) * CdmaTiming.SlotSamples) + ChipShaper.Centre);

    private void Receive(long slot, ControlWord grant)
    {
        if (grant.Kind == ControlKind.Access)
            ReceiveProbes(slot);
        else if (grant.Kind != ControlKind.Idle)
            ReceiveTurn(slot, grant.Handset);
    }

    private void ReceiveProbes(long slot)
    {
        _probes.Load(_history, Clock(slot));
        for (int number = 0; number < _handsets.Length; number++)
        {
            if (!_mac.AwaitsProbe(number) || _probes.Find(ShortPn.ReverseChip(slot, _cell.PnOffset, number)) is not double delay)
                continue;
            _handsets[number].Paths.Forget();
            _handsets[number].Delay = delay - Math.Floor(delay);
            _mac.OnProbe(slot, number, (int)Math.Floor(delay));
        }
    }

    private void ReceiveTurn(long slot, int number)
    {
        Handset handset = _handsets[number];
        (ControlWord? word, int? quality, Reception reception) = (null, null, default);
        if (_symbols.Demodulate(_history, Clock(slot).After(handset.Delay), ShortPn.ReverseChip(slot, _cell.PnOffset, number), handset.Paths))
        {
            handset.Delay = Math.Clamp(handset.Delay + (TimingGain * Math.Clamp(handset.Paths.Lateness(), -1, 1)), -FarthestChips, FarthestChips);
            handset.Monitor.OnPilot(_symbols);
            (word, quality) = (_symbols.ReadControl(), handset.Monitor.Quality);
            if (_mac.IsConnected(number) && word?.Kind is null or ControlKind.Traffic)
                reception = _packets.Receive(slot, number, _cell.Profile, _symbols);
            handset.Monitor.OnReception(_history.End, slot, reception);
        }

        _mac.OnReply(slot, word, quality, reception.Answer, _packets.Awaits(slot + CdmaTiming.Interlaces, number, _cell.Profile));
    }

    private sealed record Handset(PacketLink Link, LinkMonitor Monitor)
    {
        public PathEstimate Paths { get; } = new();

        /// <summary>By how many chips its slots come late.</summary>
        public double Delay { get; set; }
    }
}

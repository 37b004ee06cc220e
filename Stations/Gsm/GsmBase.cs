using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Mac.Gsm;
using SdrStack.Mac.Gsm.Extended;
using SdrStack.PhyRx.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Gsm;

/// <summary>A GPRS base station with one broadcast carrier, from which its packet timeslots may hop away.</summary>
internal sealed class GsmBase : IStation, IDownlinkSource
{
    private const int Slots = TdmaFrame.Timeslots;

    private readonly GsmCell _cell;
    private readonly BaseMac _mac;
    private readonly EventRing _events;
    private readonly DcBlocker _dc = new(GsmTiming.SampleRate / 4);
    private readonly SampleHistory _history = new(3 * GsmTiming.SlotSamples, ISampleProcessor.LargestStep);
    private readonly Timeline _timeline;
    private readonly BurstReceiver _access = new(Burst.Access), _normal;
    private readonly WordDecoder _accessDecoder = new(WordFormat.Access8);
    private readonly BlockDecoder _decoder = new();
    private readonly BlockCollector[] _blocks = [.. Enumerable.Range(0, Slots).Select(_ => new BlockCollector())];
    private readonly CarrierTransmitter _carrier;
    private readonly ExtendedBase? _extended;
    private readonly Hopper? _hopper;
    private readonly byte[] _octets = new byte[BlockFormat.LargestOctets];
    private readonly short[] _accessBits = new short[Burst.Access.DataLength];
    private readonly Iq[] _slot = new Iq[GsmTiming.SlotSamples];
    private readonly ConnectionWatch[] _watches;
    private long _receivedSlots, _sentSlots;

    /// <param name="cell">What to be.</param>
    /// <param name="endpoints">The streams of each handset that is served, by its number.</param>
    /// <param name="events">Where to tell what happens.</param>
    /// <param name="hopper">Needed if the cell has other carriers.</param>
    public GsmBase(GsmCell cell, IReadOnlyList<Endpoint> endpoints, EventRing events, Hopper? hopper = null)
    {
        (_cell, _events, _hopper, _normal) = (cell, events, hopper, new(Burst.Normal(cell.Bsic.Bcc)));
        _mac = new(cell.Broadcast, cell.Bsic, cell.Timeslots, cell.Pattern, [.. endpoints.Select((end, number) => new Subscriber(number, end.Sender, end.Receiver, cell.Scheme))], cell.Extended);
        _extended = _mac.Extended is null ? null : new(cell, _mac.Extended, events);
        _carrier = new(this, cell.Bsic, cell.Timeslots);
        _watches = [.. endpoints.Select((_, number) => new ConnectionWatch(number, events))];
        _timeline = new(ISampleProcessor.LargestStep + (2 * GsmTiming.SlotSamples), Lead);
        _sentSlots = Lead / GsmTiming.SlotSamples;
    }

    /// <summary>Three frames, 14 ms: as long as still lets an answer be read within the MAC's round trip.</summary>
    public int Lead => 3 * GsmTiming.FrameSamples;

    public bool IsFinished(int handset) => _mac.Subscribers[handset] is { IsFinished: true, Connection: null } && _mac.Extended?.Links[handset].Phase is null or LinkPhase.Closed;

    public LinkStatus Status(int handset)
    {
        Subscriber subscriber = _mac.Subscribers[handset];
        Dictionary<string, double> figures = _mac.Extended?.Links[handset] is { IsInUse: true } link
            ? new() { ["downlinkBursts"] = link.DownlinkClass.Bursts, ["uplinkBursts"] = link.UplinkClass.Bursts }
            : new() { ["downlinkCs"] = (int)subscriber.DownlinkScheme.Scheme + 1, ["uplinkCs"] = (int)subscriber.UplinkScheme.Scheme + 1 };
        figures["connections"] = _watches[handset].Connections;
        return new(_watches[handset].Connections > 0 ? null : "heard no handset", figures);
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        _dc.Process(received, _history.Append(received.Length));
        for (; UplinkStart + _access.After(SearchWindow.Access) <= _history.End; _receivedSlots++)
            Receive(_cell.FirstFrame.After(_receivedSlots / Slots), (int)(_receivedSlots % Slots));
        for (; _sentSlots * GsmTiming.SlotSamples < _timeline.Time + sent.Length; _sentSlots++)
        {
            (TdmaFrame frame, int timeslot) = (_cell.FirstFrame.After(_sentSlots / Slots), (int)(_sentSlots % Slots));
            if (_extended is not null && timeslot == ExtendedBeacon.Timeslot)
                _extended.SendBeacon(frame, _slot);
            else
                _carrier.Send(frame, timeslot, _slot);
            if (_hopper is not null && (_cell.Timeslots >> timeslot & 1) != 0 && frame.PacketBurst is not null)
                Hop(_hopper, _cell.Pattern.Arfcn(frame));
            _timeline.Add(_sentSlots * GsmTiming.SlotSamples, _slot);
        }

        _timeline.Take(sent);
        for (int handset = 0; handset < _watches.Length; handset++)
            _watches[handset].Update(_history.End, _mac.Subscribers[handset].Connection?.Phase >= ConnectionPhase.Open || _mac.Extended?.Links[handset].Phase is LinkPhase.Open or LinkPhase.Releasing);
    }

    private long UplinkStart => (_receivedSlots * GsmTiming.SlotSamples) + GsmTiming.UplinkLag;

    // The broadcast carrier never pauses, so a dummy burst takes the place of one that hops away.
    private void Hop(Hopper hopper, int arfcn)
    {
        if (arfcn == _cell.Broadcast.Carrier.Arfcn)
            return;
        hopper.Send(_sentSlots * GsmTiming.SlotSamples, _slot, arfcn);
        GmskModulator.Modulate(Burst.Dummy, _slot);
    }

    private void Receive(TdmaFrame frame, int timeslot)
    {
        if (timeslot == 0)
            ReceiveAccess(frame);
        else if (frame.PacketBurst is int burst && _mac.Expects(frame.Block, timeslot))
            ReceivePacket(frame, timeslot, burst);
        else
            _extended?.Receive(_history, UplinkStart, frame, timeslot);
    }

    private void ReceiveAccess(TdmaFrame frame)
    {
        BurstReport report = _access.Receive(_history, UplinkStart, 0, SearchWindow.Access, _accessBits, onlyIfFound: true);
        if (_accessDecoder.Decode(_accessBits, _cell.Bsic.Value) is not int request)
            return;
        _events.Publish(new(EventKind.BlockReceived, UplinkStart, frame.Number, (byte)GsmChannel.Rach, 0, (float)Decibels.FromPower(report.Signal / report.Noise)), [(byte)request]);
        _mac.OnAccess(frame, request, report.Delay / GsmTiming.SamplesPerSymbol);
    }

    private void ReceivePacket(TdmaFrame frame, int timeslot, int burst)
    {
        BlockCollector block = _blocks[timeslot];
        SampleHistory carrier = _hopper?.Tune(UplinkStart, _cell.Pattern.Arfcn(frame)) ?? _history;
        block.Add(_normal.Receive(carrier, UplinkStart, 0, SearchWindow.Tracking, block.Place(frame, burst)));
        if (burst < BlockFormat.Bursts - 1)
            return;
        PacketDecodeResult result = _decoder.DecodePacket(block.Soft, _octets);
        ReadOnlySpan<byte> octets = _octets.AsSpan(0, result.Passed ? BlockFormat.Of(result.Scheme).Octets : 0);
        _mac.OnPacketBlock(PacketBlocks.Report(_events, UplinkStart, frame.Block, timeslot, result, octets, block));
    }

    void IDownlinkSource.WriteBlock(TdmaFrame frame, int timeslot, Span<byte> mapped)
    {
        if (timeslot > 0 && _mac.UsfForRepeatedBlock(frame.Block, timeslot) is int usf)
        {
            ExtendedEncoder.EncodeDownlink(_mac.Extended!.Block, _mac.Extended.Settings.Flags, usf, mapped);
            if (_mac.Extended.StartsDownlink(frame.Block, timeslot))
                _events.Publish(new(EventKind.BlockSent, _sentSlots * GsmTiming.SlotSamples, frame.Number, (byte)GsmChannel.Extended, timeslot), _mac.Extended.Block);
            return;
        }

        CodingScheme scheme = CodingScheme.Cs1;
        if (timeslot == 0)
            _mac.WriteBeaconBlock(frame, _octets);
        else
            scheme = _mac.WritePacketBlock(frame.Block, timeslot, _octets);
        ReadOnlySpan<byte> octets = _octets.AsSpan(0, BlockFormat.Of(scheme).Octets);
        BlockEncoder.Encode(scheme, octets, mapped);
        GsmChannel channel = timeslot > 0 ? GsmChannel.Pdtch : PacketBlocks.BeaconChannel(frame);
        _events.Publish(new(EventKind.BlockSent, _sentSlots * GsmTiming.SlotSamples, frame.Number, (byte)channel, timeslot), octets);
    }
}

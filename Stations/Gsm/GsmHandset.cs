using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Mac.Gsm;
using SdrStack.PhyRx.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Gsm;

/// <summary>A GPRS handset, which starts cold.</summary>
internal sealed class GsmHandset : IStation, IDownlinkListener
{
    private const int Slots = TdmaFrame.Timeslots;

    private readonly GsmSim _sim;
    private readonly HandsetMac _mac;
    private readonly EventRing _events;
    private readonly DcBlocker _dc = new(GsmTiming.SampleRate / 4);
    private readonly DownlinkReceiver _receiver;
    private readonly UplinkSender _sender;
    private readonly Hopper? _hopper;
    private readonly ConnectionWatch _watch;
    private readonly byte[][] _mapped = [.. Enumerable.Range(0, Slots).Select(_ => new byte[BlockFormat.MappedBits])];
    private readonly RadioBlock[] _sending = new RadioBlock[Slots];
    private readonly byte[] _octets = new byte[BlockFormat.LargestOctets];
    private readonly Iq[] _input = new Iq[ISampleProcessor.LargestStep];
    private long _beaconBlocks;
    private double _snrSum;

    public GsmHandset(GsmSim sim, Endpoint endpoint, EventRing events, Prng random, Hopper? hopper = null)
    {
        (_sim, _events, _hopper, _receiver, _watch) = (sim, events, hopper, new(this), new(sim.Number, events));
        _mac = new(sim.Number, sim.Network, endpoint.Sender, endpoint.Receiver, random.Next, arfcn => hopper?.Stream.Holds(arfcn) ?? arfcn == sim.Carrier.Arfcn);
        _sender = new(_receiver.Clock, sim.Carrier);
    }

    public int Lead => UplinkSender.Lead;

    /// <summary>Whether it has no cell, or asks for a connection and has none.</summary>
    public bool IsStranded => _mac.Phase is HandsetPhase.Searching or HandsetPhase.Accessing;

    int IDownlinkListener.Timeslots => _mac.Timeslots;

    public bool IsFinished(int handset) => _mac.IsFinished;

    public LinkStatus Status(int handset)
    {
        LinkStatus status = Status(_sim, _beaconBlocks > 0, _mac.NetworkSeen, _watch, _receiver.Clock.FrequencyHz, _snrSum / _beaconBlocks, _mac.TimingAdvance);
        return _mac.OutOfReach is int arfcn ? status with { Problem = $"was assigned ARFCN {arfcn}, which is outside its stream; give it the cell's cell.hopping.arfcns" } : status;
    }

    /// <summary>What any GSM handset says of its link.</summary>
    public static LinkStatus Status(GsmSim sim, bool hasSeenCell, Plmn? networkSeen, ConnectionWatch watch, double offsetHz, double snr, int advance)
    {
        if (!hasSeenCell)
            return new("found no cell", new Dictionary<string, double>());
        string? problem = watch.Connections > 0 ? null
            : networkSeen is null ? "found a cell but has not read its System Information"
            : networkSeen != sim.Network ? $"found only a cell of network {networkSeen}, not of its own, {sim.Network}"
            : "found the cell but was given no connection";
        return new(problem, new Dictionary<string, double>
        {
            ["cfoHz"] = offsetHz,
            ["snrDb"] = Decibels.FromPower(snr),
            ["timingAdvance"] = advance,
            ["connections"] = watch.Connections,
        });
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        Span<Iq> input = _input.AsSpan(0, received.Length);
        _dc.Process(received, input);
        _receiver.Process(input);
        while (_receiver.Cell is Bsic cell && _sender.MoveNext(sent.Length, _mac.TimingAdvance))
            Send(cell, _sender.Frame, _sender.Timeslot);
        _sender.Take(sent);
        _watch.Update(Now, _mac.Phase == HandsetPhase.Connected);
    }

    SampleHistory? IDownlinkListener.PacketCarrier(TdmaFrame frame, double start) => _hopper?.Tune(start, _mac.Pattern.Arfcn(frame), _receiver.Clock.FrequencyHz);

    void IDownlinkListener.OnCellChanged()
    {
        _mac.OnCellLost();
        _sender.Restart();
        _events.Publish(new(_receiver.Cell is null ? EventKind.CellLost : EventKind.CellFound, Now, Index: _sim.Number));
    }

    void IDownlinkListener.OnBeaconBlock(TdmaFrame first, ReadOnlySpan<byte> octets, BlockCollector signal)
    {
        (_beaconBlocks, _snrSum) = (_beaconBlocks + 1, _snrSum + signal.Snr);

        // Another network's CCCH names its subscribers, so only our own is passed on.
        if (_mac.Phase > HandsetPhase.Searching || first.Beacon == BeaconRole.Bcch)
            _events.Publish(new(EventKind.BlockReceived, Now, first.Number, (byte)PacketBlocks.BeaconChannel(first), 0, (float)signal.SnrDb), octets);
        _mac.OnBeaconBlock(octets);
        _receiver.PacketTsc = _mac.Tsc;
    }

    void IDownlinkListener.OnPacketBlock(RadioBlock block, int timeslot, PacketDecodeResult result, ReadOnlySpan<byte> octets, BlockCollector signal) =>
        _mac.OnPacketBlock(PacketBlocks.Report(_events, Now, block, timeslot, result, octets, signal));

    private long Now => _receiver.History.End;

    private void Send(Bsic cell, TdmaFrame frame, int timeslot)
    {
        int advance = timeslot == 0 ? 0 : _mac.TimingAdvance;
        long start = _sender.Start(advance);
        if (timeslot == 0)
        {
            if (_mac.NextAccess(frame) is not byte request)
                return;
            BurstTransmitter.Access(request, cell, _sender.Burst);
            _events.Publish(new(EventKind.BlockSent, start, frame.Number, (byte)GsmChannel.Rach), [request]);
        }
        else
        {
            if (frame.PacketBurst == 0 && _mac.WritePacketBlock(frame.Block, timeslot, _octets) is CodingScheme scheme)
            {
                ReadOnlySpan<byte> octets = _octets.AsSpan(0, BlockFormat.Of(scheme).Octets);
                BlockEncoder.Encode(scheme, octets, _mapped[timeslot]);
                _sending[timeslot] = frame.Block;
                _events.Publish(new(EventKind.BlockSent, start, frame.Number, (byte)GsmChannel.Pdtch, timeslot), octets);
            }

            if (_sending[timeslot] != frame.Block || frame.PacketBurst is not int burst)
                return;
            BurstTransmitter.Normal(_mac.Tsc, _mapped[timeslot], burst, _sender.Burst);
        }

        _sender.Retune();
        if (timeslot > 0 && _hopper is not null)
            _sender.Send(advance, _hopper, _mac.Pattern.Arfcn(frame));
        else
            _sender.Send(advance);
    }
}

using SdrStack.Air.Gsm;
using SdrStack.Mac.Gsm;
using SdrStack.PhyRx.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Gsm;

/// <summary>A GPRS handset, which starts cold.</summary>
internal sealed class GsmHandset : IStation, IDownlinkListener
{
    // A burst is made this early, so that a small step of the cell's clock cannot put its start in the past.
    private const int Margin = 16;

    private const int Slots = TdmaFrame.Timeslots;

    private readonly GsmSim _sim;
    private readonly HandsetMac _mac;
    private readonly EventRing _events;
    private readonly DcBlocker _dc = new(GsmTiming.SampleRate / 4);
    private readonly DownlinkReceiver _receiver;
    private readonly Timeline _timeline;
    private readonly ConnectionWatch _watch;
    private readonly byte[][] _mapped = [.. Enumerable.Range(0, Slots).Select(_ => new byte[BlockFormat.MappedBits])];
    private readonly RadioBlock[] _sending = new RadioBlock[Slots];
    private readonly byte[] _octets = new byte[BlockFormat.LargestOctets];
    private readonly Iq[] _input = new Iq[ISampleProcessor.LargestStep], _slot = new Iq[GsmTiming.SlotSamples];
    private long _nextSlot, _beaconBlocks;
    private double _snrSum;

    public GsmHandset(GsmSim sim, Endpoint endpoint, EventRing events, Prng random)
    {
        (_sim, _events, _receiver, _watch) = (sim, events, new(this), new(sim.Number, events));
        _mac = new(sim.Number, sim.Network, endpoint.Sender, endpoint.Receiver, random.Next);
        _timeline = new(ISampleProcessor.LargestStep + (3 * GsmTiming.SlotSamples), Lead);
    }

    /// <summary>
    /// 5.4 ms. A USF is complete ten timeslots before the block that it grants, less the largest timing advance and
    /// the receiver's own reach.
    /// </summary>
    public int Lead => (10 * GsmTiming.SlotSamples) - (GsmTiming.LargestAdvance * GsmTiming.SamplesPerSymbol) - 128;

    int IDownlinkListener.Timeslots => _mac.Timeslots;

    public bool IsFinished(int handset) => _mac.IsFinished;

    public LinkStatus Status(int handset)
    {
        if (_beaconBlocks == 0)
            return new("found no cell", new Dictionary<string, double>());
        string? problem = _watch.Connections > 0 ? null
            : _mac.NetworkSeen is null ? "found a cell but has not read its System Information"
            : _mac.NetworkSeen != _sim.Network ? $"found only a cell of network {_mac.NetworkSeen}, not of its own, {_sim.Network}"
            : "found the cell but was given no connection";
        return new(problem, new Dictionary<string, double>
        {
            ["cfoHz"] = _receiver.Clock.FrequencyHz,
            ["snrDb"] = Decibels.FromPower(_snrSum / _beaconBlocks),
            ["timingAdvance"] = _mac.TimingAdvance,
            ["connections"] = _watch.Connections,
        });
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        Span<Iq> input = _input.AsSpan(0, received.Length);
        _dc.Process(received, input);
        _receiver.Process(input);
        for (; _receiver.Cell is Bsic cell && StartOf(_nextSlot, _mac.TimingAdvance) - Margin < _timeline.Time + sent.Length; _nextSlot++)
            Send(cell, new(_nextSlot / Slots), (int)(_nextSlot % Slots));
        _timeline.Take(sent);
        _watch.Update(Now, _mac.Phase == HandsetPhase.Connected);
    }

    void IDownlinkListener.OnCellChanged()
    {
        _mac.OnCellLost();
        _nextSlot = Slots * _receiver.Clock.FrameAt(_timeline.Time).Count;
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

    private long StartOf(long slot, int advance) =>
        (long)Math.Round(_receiver.Clock.StartOf(new(slot / Slots), slot % Slots)) + GsmTiming.UplinkLag - (advance * GsmTiming.SamplesPerSymbol);

    private void Send(Bsic cell, TdmaFrame frame, int timeslot)
    {
        long start = StartOf(_nextSlot, timeslot == 0 ? 0 : _mac.TimingAdvance);
        if (timeslot == 0)
        {
            if (_mac.NextAccess(frame) is not byte request)
                return;
            BurstTransmitter.Access(request, cell, _slot);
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
            BurstTransmitter.Normal(_mac.Tsc, _mapped[timeslot], burst, _slot);
        }

        // One oscillator makes both carriers, so the error seen on the downlink says how to correct the uplink.
        double correction = _receiver.Clock.FrequencyHz * _sim.Carrier.UplinkHz / _sim.Carrier.DownlinkHz;
        Mixer.Mix(_slot, _slot, 0, correction / GsmTiming.SampleRate);
        _timeline.Add(start, _slot);
    }
}

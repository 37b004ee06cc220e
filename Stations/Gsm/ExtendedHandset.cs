using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Mac.Gsm.Extended;
using SdrStack.PhyRx.Gsm.Extended;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Gsm;

/// <summary>
/// A handset that can use repeated blocks. It always starts with them. If the cell sends it to GPRS, an ordinary handset
/// inside it takes the streams over, until that can no longer get a connection.
/// </summary>
internal sealed class ExtendedHandset : IStation, IExtendedListener
{
    private const double GprsPatience = 5 * GsmTiming.SampleRate;

    private readonly GsmSim _sim;
    private readonly EventRing _events;
    private readonly ExtendedHandsetMac _mac;
    private readonly GsmHandset _gprs;
    private readonly DcBlocker _dc = new(GsmTiming.SampleRate / 4);
    private readonly ExtendedDownlinkReceiver _receiver;
    private readonly UplinkSender _sender;
    private readonly ConnectionWatch _watch;
    private readonly byte[] _octets = new byte[ExtendedFormat.Uplink.Octets], _mapped = new byte[BlockFormat.MappedBits];
    private readonly Iq[] _input = new Iq[ISampleProcessor.LargestStep], _gprsSent = new Iq[ISampleProcessor.LargestStep];
    private RadioBlock _sendingUntil;
    private long _gprsWorked;
    private bool _hasSeenCell;

    /// <param name="sim">Its provisioning.</param>
    /// <param name="keepsCorrecting">Whether it corrects its frequency on every block, or only at acquisition.</param>
    /// <param name="endpoint">Its streams.</param>
    /// <param name="events">Where to tell what happens.</param>
    /// <param name="random">For random access.</param>
    public ExtendedHandset(GsmSim sim, bool keepsCorrecting, Endpoint endpoint, EventRing events, Prng random)
    {
        (_sim, _events, _gprs, _watch) = (sim, events, new(sim, endpoint, events, random), new(sim.Number, events));
        _mac = new(sim.Number, sim.Network, endpoint.Sender, endpoint.Receiver, random.Next);
        _receiver = new(this, sim.Carrier.DownlinkHz, keepsCorrecting);
        _sender = new(_receiver.Clock, sim.Carrier);
    }

    public int Lead => UplinkSender.Lead;

    private bool UsesGprs => _mac.Phase == ExtendedPhase.Redirected;

    private long Now => _receiver.History.End;

    public bool IsFinished(int handset) => UsesGprs ? _gprs.IsFinished(handset) : _mac.IsFinished;

    public LinkStatus Status(int handset) => UsesGprs ? _gprs.Status(handset)
        : GsmHandset.Status(_sim, _hasSeenCell, _mac.NetworkSeen, _watch, _receiver.Clock.FrequencyHz, _receiver.Snr, _mac.TimingAdvance);

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        Span<Iq> input = _input.AsSpan(0, received.Length), gprsSent = _gprsSent.AsSpan(0, sent.Length);
        _dc.Process(received, input);
        _receiver.Process(input);
        _mac.Snr = _receiver.Snr;
        while (_receiver.Cell is Bsic cell && _sender.MoveNext(sent.Length, _mac.TimingAdvance))
            Send(cell, _sender.Frame, _sender.Timeslot);
        _sender.Take(sent);
        _watch.Update(Now, _mac.Phase == ExtendedPhase.Connected);

        // Out of turn, the GPRS handset is kept in time but hears nothing.
        input.Clear();
        _gprs.Step(UsesGprs ? received : input, gprsSent);
        if (UsesGprs)
            Signal.Add(gprsSent, sent);
        _gprsWorked = UsesGprs && _gprs.IsStranded ? _gprsWorked : Now;
        if (Now - _gprsWorked > GprsPatience)
            _mac.Resume();
    }

    void IExtendedListener.OnCellChanged()
    {
        _mac.OnCellLost();
        _sender.Restart();
        (_sendingUntil, _hasSeenCell) = (default, true);
        _events.Publish(new(_receiver.Cell is null ? EventKind.CellLost : EventKind.CellFound, Now, Index: _sim.Number));
    }

    void IExtendedListener.OnBroadcast(ExtendedBroadcast broadcast) => _mac.OnBroadcast(broadcast);

    void IExtendedListener.OnBlock(RadioBlock end, ReadOnlySpan<byte> octets)
    {
        _events.Publish(new(EventKind.BlockReceived, Now, end.FirstFrame.Number, (byte)GsmChannel.Extended, int.TrailingZeroCount(_mac.Timeslots) & 7, (float)Decibels.FromPower(_receiver.Snr)), octets);
        _mac.OnBlock(end, octets);
    }

    private void Send(Bsic cell, TdmaFrame frame, int timeslot)
    {
        if (timeslot == ExtendedBeacon.Timeslot && _mac.NextAccess(frame) is (ExtendedAccess request, bool first))
        {
            if (first)
                _sender.Retune();
            BurstTransmitter.ExtendedAccess(request, cell, _sender.Burst);
            _sender.Send(0);
        }
        else if ((_mac.Timeslots >> timeslot & 1) != 0 && frame.PacketBurst is int burst)
        {
            if (burst == 0 && timeslot == int.TrailingZeroCount(_mac.Timeslots) && _mac.WriteBlock(frame.Block, _octets) is RadioBlock end)
            {
                _sendingUntil = end;
                _sender.Retune();
                ExtendedEncoder.Encode(ExtendedFormat.Uplink, _octets, _mapped);
                _events.Publish(new(EventKind.BlockSent, _sender.Start(_mac.TimingAdvance), frame.Number, (byte)GsmChannel.Extended, timeslot), _octets);
            }

            if (frame.Block.Count >= _sendingUntil.Count)
                return;
            BurstTransmitter.Normal(cell.Bcc, _mapped, burst, _sender.Burst);
            _sender.Send(_mac.TimingAdvance);
        }
    }
}

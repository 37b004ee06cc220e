using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Mac.Gsm.Extended;
using SdrStack.PhyRx.Gsm.Extended;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Gsm;

/// <summary>What extended coverage adds to a base station's PHY: the beacon on timeslot 1, and the receivers of repeated bursts.</summary>
internal sealed class ExtendedBase
{
    private readonly ExtendedScheduler _scheduler;
    private readonly Bsic _bsic;
    private readonly EventRing _events;
    private readonly ExtendedAccessReceiver _access;
    private readonly RepeatedReceiver _blocks = new();
    private readonly byte[] _broadcast = new byte[BlockFormat.MappedBits], _octets = new byte[ExtendedFormat.Uplink.Octets];

    public ExtendedBase(GsmCell cell, ExtendedScheduler scheduler, EventRing events)
    {
        (_scheduler, _bsic, _events, _access) = (scheduler, cell.Bsic, events, new(cell.Bsic));
        _blocks.Use(cell.Bsic.Bcc);
        byte[] octets = new byte[RadioResource.BlockOctets];
        new ExtendedBroadcast(cell.Broadcast.Area, scheduler.Settings.Timeslots, scheduler.Settings.Flags).Write(octets);
        BlockEncoder.Encode(CodingScheme.Cs1, octets, _broadcast);
    }

    public void SendBeacon(TdmaFrame frame, Span<Iq> slot)
    {
        if (ExtendedBeacon.BroadcastBurst(frame) is int burst)
            BurstTransmitter.Normal(_bsic.Bcc, _broadcast, burst, slot);
        else
            BurstTransmitter.ExtendedSync(new(_bsic, frame), slot);
    }

    /// <summary>Takes every uplink timeslot, and uses those that are its own.</summary>
    public void Receive(SampleHistory history, long start, TdmaFrame frame, int timeslot)
    {
        if (timeslot == ExtendedBeacon.Timeslot)
        {
            if (_access.Receive(history, start, frame) is (ExtendedAccess request, RepeatedResult signal) && request.Handset < _scheduler.Links.Length)
                _scheduler.Links[request.Handset].OnAccess(frame, request, signal.Delay / GsmTiming.SamplesPerSymbol, signal.Snr);
        }
        else if (frame.PacketBurst is int burst && _scheduler.UplinkAt(frame.Block, timeslot) is UplinkGrant grant)
        {
            _blocks.Store.Add(history, start, 0, frame, burst);
            if (burst < BlockFormat.Bursts - 1 || frame.Block.After(1) != grant.End || _scheduler.Settings.Timeslots >> timeslot > 1)
                return;
            RepeatedResult result = _blocks.DecodeUplink(grant.Class.Bursts, 0, _octets);
            if (result.Passed)
                _events.Publish(new(EventKind.BlockReceived, start, grant.Start.FirstFrame.Number, (byte)GsmChannel.Extended, timeslot, (float)Decibels.FromPower(result.Snr)), _octets);
            grant.Link.OnBlock(grant, result.Passed ? _octets : default, result.Found ? result.Snr : null);
        }
    }
}

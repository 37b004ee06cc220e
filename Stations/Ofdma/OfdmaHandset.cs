using SdrStack.Air.Ofdma;
using SdrStack.Mac.Ofdma;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Ofdma;
using SdrStack.PhyTx.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Ofdma;

/// <summary>What a handset is provisioned with: its number, and its radio's width and tuning. All else it learns from the air.</summary>
internal sealed record OfdmaSim(int Number, Numerology Numerology, double ForwardHz, double ReverseHz);

/// <summary>A handset, which starts cold.</summary>
internal sealed class OfdmaHandset : IStation
{
    // In slots, without a control block.
    private const int LongestSilence = 200;

    private readonly int _number;
    private readonly Numerology _numerology;
    private readonly HandsetMac _mac;
    private readonly EventRing _events;
    private readonly ConnectionWatch _watch;
    private readonly DcBlocker _dc;
    private readonly SampleHistory _history;
    private readonly PreambleSearch _search;
    private readonly SectorClock _clock;
    private readonly OfdmDemodulator _demodulator;
    private readonly FrameReader[] _readers;
    private readonly FrameSender _sender;
    private readonly AccessProbe _probe;
    private readonly Broadcast[] _broadcasts;
    private readonly ChannelQuality[] _quality;
    private readonly HarqBuffer[] _buffers;
    private readonly ControlBlock _control = new();
    private readonly byte[] _octets = new byte[PacketFormat.LargestOctets];
    private (double Signal, double Noise) _heard;
    private Slot _receiving, _sending, _decoded;
    private int? _refusedBy;
    private bool _hasSector;

    public OfdmaHandset(OfdmaSim sim, Endpoint endpoint, EventRing events)
    {
        (_number, _numerology, _events, _watch) = (sim.Number, sim.Numerology, events, new(sim.Number, events));
        _mac = new(sim.Number, _numerology.Carriers, endpoint.Sender, endpoint.Receiver);
        (_dc, _history) = (new(_numerology.SampleRate / 4), new(3 * _numerology.FrameSamples, ISampleProcessor.LargestStep));
        (_search, _clock, _demodulator, _readers) = (new(_numerology), new(_numerology, sim.ForwardHz, sim.ReverseHz), new(_numerology), FrameReader.For(_numerology));
        (_sender, _probe, _broadcasts, _quality) = (new(_numerology), new(_numerology), new Broadcast[_numerology.Carriers], new ChannelQuality[_numerology.Carriers]);
        _buffers = [.. Enumerable.Range(0, _numerology.Carriers * Assignment.Processes).Select(_ => new HarqBuffer(PacketFormat.LargestOctets))];
    }

    public int Lead => _sender.Lead;

    private Broadcast Sector => _broadcasts[0];

    public bool IsFinished(int handset) => _mac.WasReleased || (_mac.HaveStreamsEnded && !_hasSector);

    public LinkStatus Status(int handset)
    {
        if (_heard.Noise == 0)
            return new(_refusedBy is int sector ? $"found only sector {sector}, which does not serve its number" : "found no cell", new Dictionary<string, double>());
        return new(_watch.Connections > 0 ? null : "found the cell but was given no connection", new Dictionary<string, double>
        {
            ["cfoHz"] = _clock.FrequencyHz,
            ["snrDb"] = Decibels.FromPower(_heard.Signal / _heard.Noise),
            ["cqi"] = Cqi(0),
            ["timingAdvance"] = _mac.Advance / _numerology.Scale,
            ["connections"] = _watch.Connections,
        });
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        _dc.Process(received, _history.Append(received.Length));
        while (!_hasSector && _search.Next(_history) is [_, ..] sightings)
        {
            foreach (Sighting sighting in sightings)
                _hasSector = _hasSector || Acquire(sighting);
        }

        for (; _hasSector && _clock.Forward(_receiving).Start + _numerology.FrameSamples <= _history.End; _receiving = _receiving.After(1))
        {
            if (Sector.Duplex.HasFrame(Link.Forward, _receiving))
                Receive(_receiving);
        }

        _history.Release(_hasSector ? (long)_clock.Forward(_receiving).Start - _numerology.SymbolSamples : long.MinValue);
        for (; _hasSector && _sender.IsDue(_clock.Reverse(_sending, Math.Max(0, _mac.Advance)).Start, sent.Length); _sending = _sending.After(1))
        {
            if (Sector.Duplex.IsAccess(_sending) && !_mac.IsConnected && !_mac.WasReleased)
                SendProbe(_sending);
            else if (Sector.Duplex.HasFrame(Link.Reverse, _sending) && _mac.IsConnected)
                SendFrame(_sending);
        }

        _sender.Timeline.Take(sent);
        _watch.Update(_history.End, _mac.IsConnected);
    }

    private int Cqi(int carrier) => (int)Math.Clamp(Math.Round(_quality[carrier].SnrDb) - Feedback.LowestCqiDb, 0, Feedback.HighestCqi);

    private bool Acquire(Sighting sighting)
    {
        // Only what is still in the history can be read.
        if (sighting.Timing.Start < _history.Start || sighting.Timing.Start + _numerology.FrameSamples > _history.End)
            return false;
        _demodulator.Receive(_history, sighting.Timing, _readers);
        Span<byte> octets = _octets.AsSpan(0, Broadcast.Octets);
        PilotReport pilots = default;
        for (int carrier = 0; carrier < _readers.Length; carrier++)
        {
            _readers[carrier].BeginPreamble(sighting.Colour);
            if (!_readers[carrier].Read(PortRange.All, 0, octets) || Broadcast.Read(octets) is not Broadcast broadcast)
                return false;
            (_broadcasts[carrier], pilots) = (broadcast, pilots + _readers[carrier].Pilots);
            Publish(EventKind.BlockReceived, (long)sighting.Timing.Start, Slot.FirstOf(broadcast.Superframe), OfdmaChannel.Broadcast, carrier, octets);
        }

        if (_number >= Sector.Handsets)
        {
            _refusedBy = Sector.Sector;
            return false;
        }

        _decoded = _receiving = _sending = Slot.FirstOf(Sector.Superframe);
        _clock.Set(Sector.Duplex, _receiving, new(sighting.Timing.Start + pilots.Delay(_numerology), 1, sighting.Timing.Frequency + pilots.Frequency(_numerology)));
        while (_clock.Forward(_sending).Start < _sender.Timeline.Time)
            _sending = _sending.After(1);
        _events.Publish(new(EventKind.CellFound, _history.End, Index: _number));
        return true;
    }

    private void Receive(Slot slot)
    {
        FrameTiming timing = _clock.Forward(slot);
        _demodulator.Receive(_history, timing, _readers);
        PilotReport pilots = default;
        for (int carrier = 0; carrier < _readers.Length; carrier++)
            pilots += Receive(slot, (long)timing.Start, carrier);
        _mac.Expire(slot);
        if (pilots.Tiles > 0)
        {
            _clock.Correct(slot, pilots);
            _decoded = slot;
        }
        else if (slot.Count - _decoded.Count > LongestSilence)
        {
            _hasSector = false;
            _mac.Disconnect();
            _search.Restart(_history.End);
            _events.Publish(new(EventKind.CellLost, _history.End, Index: _number));
        }
    }

    /// <returns>The pilots of whatever was decoded.</returns>
    private PilotReport Receive(Slot slot, long time, int carrier)
    {
        (FrameReader reader, CarrierHopping hopping) = (_readers[carrier], _broadcasts[carrier].Hopping);
        reader.Begin(Link.Forward, slot, Sector.Sector, hopping);
        Span<byte> octets = _octets.AsSpan(0, ControlBlock.Octets);
        bool passed = reader.Read(ControlBlock.Ports, 0, octets);
        PilotReport pilots = reader.Pilots;
        _quality[carrier].Add(slot, pilots);
        _heard = float.IsFinite(pilots.Signal) ? (_heard.Signal + pilots.Signal, _heard.Noise + pilots.Noise) : _heard;
        if (!passed)
            return default;
        _control.Read(octets);
        Publish(EventKind.BlockReceived, time, slot, OfdmaChannel.Control, carrier, octets);
        if (_mac.OnControl(slot, carrier, _control) is not (Assignment assignment, bool again))
            return pilots;

        HarqBuffer earlier = _buffers[(carrier * Assignment.Processes) + assignment.Process];
        if (!again)
            earlier.Clear();
        octets = _octets.AsSpan(0, PacketFormat.All[assignment.Format].Octets(assignment.Ports.Groups, hopping.CommonPilots));
        passed = reader.Read(assignment, _mac.Address, octets, earlier);
        _quality[carrier].Add(slot, reader.Pilots);
        _mac.OnPacket(slot.After(Slot.Turnaround), carrier, assignment, passed ? octets : []);
        if (!passed)
            return pilots;
        Publish(EventKind.BlockReceived, time, slot, OfdmaChannel.Data, carrier, octets);
        return pilots + reader.Pilots;
    }

    private void SendProbe(Slot slot)
    {
        FrameTiming timing = _clock.Reverse(slot, 0);
        Span<Iq> probe = _probe.Make(Sector.Sector, _number);
        Mixer.Mix(probe, probe, 0, timing.Frequency);
        _sender.Timeline.Add((long)Math.Round(timing.Start) + _probe.Start, probe);
        Publish(EventKind.BlockSent, (long)timing.Start, slot, OfdmaChannel.Access, 0, []);
    }

    private void SendFrame(Slot slot)
    {
        FrameTiming timing = _clock.Reverse(slot, _mac.Advance);
        Span<byte> feedback = _octets.AsSpan(0, Feedback.Octets);
        for (int carrier = 0; carrier < _readers.Length; carrier++)
        {
            FrameBuilder builder = _sender.Carriers[carrier];
            builder.Begin(Link.Reverse, slot, Sector.Sector, _broadcasts[carrier].Hopping);
            if (Feedback.PortsOf(_number, Sector.Handsets, _clock.Superframe.ReverseFramesBefore(slot)) is PortRange ports)
            {
                _mac.Report(slot, carrier, Cqi(carrier)).Write(feedback);
                builder.Add(ports, _mac.Address, feedback);
                Publish(EventKind.BlockSent, (long)timing.Start, slot, OfdmaChannel.Feedback, carrier, feedback);
            }

            if (_mac.Write(slot, carrier, out Assignment assignment) is [_, ..] packet)
            {
                builder.Add(assignment, _mac.Address, packet);
                Publish(EventKind.BlockSent, (long)timing.Start, slot, OfdmaChannel.Data, carrier, packet);
            }
        }

        _sender.Send(timing);
    }

    private void Publish(EventKind kind, long time, Slot slot, OfdmaChannel channel, int carrier, ReadOnlySpan<byte> octets) => _events.Publish(
        OfdmaEvents.Block(kind, time, slot, channel, carrier, channel <= OfdmaChannel.Control ? 0 : _number, kind == EventKind.BlockReceived ? _readers[carrier].Pilots.SnrDb : 0), octets);
}

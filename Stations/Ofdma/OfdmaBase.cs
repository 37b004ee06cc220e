using SdrStack.Air.Ofdma;
using SdrStack.Mac.Ofdma;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Ofdma;

/// <summary>One sector's base station.</summary>
internal sealed class OfdmaBase : IStation
{
    private readonly Sector _sector;
    private readonly Numerology _numerology;
    private readonly Superframe _superframe;
    private readonly BaseMac _mac;
    private readonly EventRing _events;
    private readonly DcBlocker _dc;
    private readonly SampleHistory _history;
    private readonly FrameSender _sender;
    private readonly OfdmDemodulator _demodulator;
    private readonly FrameReader[] _readers;
    private readonly AccessDetector _access;
    private readonly Served[] _served;
    private readonly ControlBlock _control = new();
    private readonly byte[] _octets = new byte[PacketFormat.LargestOctets];
    private readonly long _origin;
    private Slot _receiving, _sending;

    /// <param name="sector">What to be.</param>
    /// <param name="settings">How to run its links.</param>
    /// <param name="first">The slot at its time 0.</param>
    /// <param name="endpoints">The streams of each handset that is served, by its number.</param>
    /// <param name="events">Where to tell what happens.</param>
    /// <param name="random">Picks the first connection tags.</param>
    public OfdmaBase(Sector sector, LinkSettings settings, Slot first, IReadOnlyList<Endpoint> endpoints, EventRing events, Prng random)
    {
        (_sector, _numerology, _events, _receiving, _sending) = (sector, sector.Numerology, events, first, first);
        _superframe = new Superframe(_numerology).Arrange(sector.Duplex);
        _mac = new(sector, settings, [.. endpoints.Select((end, number) => new Connection(number, _numerology.Carriers, end.Sender, end.Receiver, settings, random.Next(Command.Tags)))]);
        (_dc, _history) = (new(_numerology.SampleRate / 4), new(2 * _numerology.FrameSamples, ISampleProcessor.LargestStep));
        (_sender, _demodulator, _readers, _access) = (new(_numerology), new(_numerology), FrameReader.For(_numerology), new(_numerology, sector.Number, endpoints.Count));
        _served = [.. endpoints.Select((_, number) => new Served(new(number, events), _numerology.Carriers))];
        _origin = _superframe.StartOf(first);
    }

    public int Lead => _sender.Lead;

    public bool IsFinished(int handset) => _mac.Connections[handset].IsFinished;

    public LinkStatus Status(int handset)
    {
        Dictionary<string, double> figures = new() { ["connections"] = _served[handset].Watch.Connections };
        if (_served[handset].Watch.Connections == 0)
            return new("heard no handset", figures);
        foreach ((Link link, string name) in new[] { (Link.Forward, "downlinkFormat"), (Link.Reverse, "uplinkFormat") })
            figures[name] = _mac.Connections[handset].Lane(link, 0).Format;
        return new(null, figures);
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        _dc.Process(received, _history.Append(received.Length));
        for (; StartOf(_receiving) + _numerology.FrameSamples <= _history.End; _receiving = _receiving.After(1))
        {
            if (_sector.Duplex.IsAccess(_receiving))
                ReceiveProbes(_receiving);
            else if (_sector.Duplex.HasFrame(Link.Reverse, _receiving))
                ReceiveFrame(_receiving);
        }

        _history.Release(StartOf(_receiving) - _numerology.SymbolSamples);
        for (; _sender.IsDue(StartOf(_sending), sent.Length); _sending = _sending.After(1))
        {
            if (_sending.IsPreamble || _sector.Duplex.HasFrame(Link.Forward, _sending))
                Send(_sending);
        }

        _sender.Timeline.Take(sent);
        for (int handset = 0; handset < _served.Length; handset++)
            _served[handset].Watch.Update(_history.End, _mac.Connections[handset].Phase >= ConnectionPhase.Open);
    }

    private long StartOf(Slot slot) => _superframe.StartOf(slot) - _origin;

    private void ReceiveProbes(Slot slot)
    {
        _access.Listen(_history, StartOf(slot));
        for (int handset = 0; handset < _served.Length; handset++)
        {
            if (_access.Find(handset) is not int lateness)
                continue;
            _mac.OnProbe(slot, handset, lateness);
            _served[handset].Timing = default;
            Publish(EventKind.BlockReceived, slot, OfdmaChannel.Access, 0, handset, []);
        }
    }

    private void ReceiveFrame(Slot slot)
    {
        if (Array.TrueForAll(_mac.Connections, static connection => connection.Phase == ConnectionPhase.None))
            return;
        _demodulator.Receive(_history, new(StartOf(slot)), _readers);
        for (int carrier = 0; carrier < _readers.Length; carrier++)
        {
            _readers[carrier].Begin(Link.Reverse, slot, _sector.Number, _sector.Carriers[carrier]);
            foreach (Connection connection in _mac.Connections)
            {
                if (connection.Phase != ConnectionPhase.None && Feedback.PortsOf(connection.Handset, _served.Length, _superframe.ReverseFramesBefore(slot)) is PortRange ports)
                    ReceiveFeedback(slot, carrier, connection, ports);
            }

            foreach (Assignment assignment in _mac.Granted(slot, carrier))
                ReceivePacket(slot, carrier, _mac.Connections[assignment.Handset], assignment);
            _mac.Granted(slot, carrier).Clear();
        }
    }

    private void ReceiveFeedback(Slot slot, int carrier, Connection connection, PortRange ports)
    {
        Span<byte> octets = _octets.AsSpan(0, Feedback.Octets);
        bool passed = _readers[carrier].Read(ports, connection.Address, octets);
        if (passed)
        {
            connection.OnFeedback(slot, carrier, Feedback.Read(octets));
            Publish(EventKind.BlockReceived, slot, OfdmaChannel.Feedback, carrier, connection.Handset, octets, _readers[carrier].Pilots.SnrDb);
        }

        // A handset that is accepted has not started yet, and its silence says nothing of its channel.
        if (connection.Phase == ConnectionPhase.Open)
            Measure(slot, carrier, connection, passed);
    }

    private void ReceivePacket(Slot slot, int carrier, Connection connection, Assignment assignment)
    {
        HarqBuffer earlier = _served[connection.Handset].Buffers[(carrier * Assignment.Processes) + assignment.Process];
        if (assignment.Attempt == 0)
            earlier.Clear();
        Span<byte> octets = _octets.AsSpan(0, PacketFormat.All[assignment.Format].Octets(assignment.Ports.Groups, commonPilots: false));
        bool passed = _readers[carrier].Read(assignment, connection.Address, octets, earlier);
        connection.Lane(Link.Reverse, carrier).Settle(assignment.Process, passed);
        connection.Data.Read(slot.After(Slot.Turnaround), passed ? octets : []);
        if (!passed)
            return;
        Measure(slot, carrier, connection, passed);
        Publish(EventKind.BlockReceived, slot, OfdmaChannel.Data, carrier, connection.Handset, octets, _readers[carrier].Pilots.SnrDb);
    }

    private void Measure(Slot slot, int carrier, Connection connection, bool passed)
    {
        const int TilesForTiming = 64;
        (Served served, PilotReport pilots) = (_served[connection.Handset], _readers[carrier].Pilots);
        served.Quality[carrier].Add(slot, pilots);
        connection.Lane(Link.Reverse, carrier).SnrDb = served.Quality[carrier].SnrDb;
        served.Timing += passed ? pilots : default;
        if (served.Timing.Tiles >= TilesForTiming)
            (connection.Lateness, served.Timing) = ((int)(served.Timing.Delay(_numerology) / 2), default);
    }

    private void Send(Slot slot)
    {
        for (int carrier = 0; carrier < _readers.Length; carrier++)
        {
            if (slot.IsPreamble)
                Publish(EventKind.BlockSent, slot, OfdmaChannel.Broadcast, carrier, 0, _sender.BuildPreamble(_sector, carrier, slot, _served.Length));
            else
                Build(slot, carrier);
        }

        _sender.Send(new(StartOf(slot)));
    }

    private void Build(Slot slot, int carrier)
    {
        Span<byte> control = _octets.AsSpan(0, ControlBlock.Octets);
        _mac.Schedule(slot, carrier, _control);
        _control.Write(control);
        _sender.Carriers[carrier].Begin(Link.Forward, slot, _sector.Number, _sector.Carriers[carrier]);
        _sender.Carriers[carrier].Add(ControlBlock.Ports, 0, control);
        Publish(EventKind.BlockSent, slot, OfdmaChannel.Control, carrier, 0, control);
        foreach (Assignment assignment in _control.Assignments)
        {
            if (assignment.Link != Link.Forward)
                continue;
            Connection connection = _mac.Connections[assignment.Handset];
            int size = PacketFormat.All[assignment.Format].Octets(assignment.Ports.Groups, _sector.Carriers[carrier].CommonPilots);
            ReadOnlySpan<byte> packet = connection.Data.Write(slot, carrier, assignment.Process, size, again: assignment.Attempt > 0);
            _sender.Carriers[carrier].Add(assignment, connection.Address, packet);
            Publish(EventKind.BlockSent, slot, OfdmaChannel.Data, carrier, assignment.Handset, packet);
        }
    }

    private void Publish(EventKind kind, Slot slot, OfdmaChannel channel, int carrier, int handset, ReadOnlySpan<byte> octets, float snrDb = 0) =>
        _events.Publish(OfdmaEvents.Block(kind, StartOf(slot), slot, channel, carrier, handset, snrDb), octets);

    /// <summary>What the receiver keeps of one handset.</summary>
    private sealed class Served(ConnectionWatch watch, int carriers)
    {
        public ConnectionWatch Watch => watch;

        public HarqBuffer[] Buffers { get; } = [.. Enumerable.Range(0, carriers * Assignment.Processes).Select(_ => new HarqBuffer(PacketFormat.LargestOctets))];

        public ChannelQuality[] Quality { get; } = new ChannelQuality[carriers];

        public PilotReport Timing { get; set; }
    }
}

using SdrStack.Air.Coding;
using SdrStack.Air.Ofdma;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Modulation;
using SdrStack.Radio;
using static SdrStack.Air.Ofdma.Numerology;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>Reads packets from one carrier's frame. Each tile is weighed by its own noise, so one that a neighbour hits counts for little.</summary>
internal sealed class FrameReader(int carrier)
{
    private readonly PortMap _map = new(carrier);
    private readonly TileEstimator _estimator = new();
    private readonly TransportDecoder _decoder = new(PacketFormat.LargestOctets);
    private readonly Iq[] _grid = new Iq[Elements], _matched = new Iq[Elements], _weights = new Iq[Elements], _packet = new Iq[Elements], _packetWeights = new Iq[Elements];
    private readonly PilotReport[] _tiles = new PilotReport[Tiles];
    private readonly short[] _soft = new short[6 * Elements];

    /// <summary>What the pilots of the last packet showed.</summary>
    public PilotReport Pilots { get; private set; }

    public static FrameReader[] For(Numerology numerology) => [.. Enumerable.Range(0, numerology.Carriers).Select(carrier => new FrameReader(carrier))];

    /// <summary>Where the demodulator puts a symbol.</summary>
    public Span<Iq> Row(int symbol) => _grid.AsSpan(symbol * Subcarriers, Subcarriers);

    /// <summary>Says what the frame is that has been demodulated.</summary>
    public void Begin(Link link, Slot slot, int sector, CarrierHopping hopping)
    {
        _map.MoveTo(link, slot, sector, hopping);
        Array.Clear(_tiles);
    }

    public void BeginPreamble(int colour)
    {
        _map.MoveToPreamble(colour);
        Array.Clear(_tiles);
    }

    /// <param name="ports">Where.</param>
    /// <param name="address">Whose it is.</param>
    /// <param name="octets">Has the packet's size, and receives it if this returns true.</param>
    /// <param name="bitsPerSymbol">Its constellation.</param>
    /// <param name="version">Its redundancy version.</param>
    /// <param name="earlier">Its earlier attempts, to which this one is added.</param>
    public bool Read(PortRange ports, int address, Span<byte> octets, int bitsPerSymbol = 2, int version = 0, HarqBuffer? earlier = null)
    {
        Pilots = default;
        PortRange touched = _map.HopsEachSymbol ? PortRange.All : ports;
        for (int group = touched.First; group < touched.End; group++)
        {
            int tile = _map.TileOf(group);
            if (_tiles[tile].Tiles == 0)
                _tiles[tile] = _estimator.Match(_map, _grid, tile, _matched, _weights);
            Pilots += _tiles[tile];
        }

        ReadOnlySpan<int> places = _map.Places(ports);
        Span<Iq> packet = _packet.AsSpan(0, places.Length), packetWeights = _packetWeights.AsSpan(0, places.Length), matched = _matched, weights = _weights;
        for (int n = 0; n < places.Length; n++)
        {
            int place = places[n];
            packet[n] = matched[place];
            packetWeights[n] = weights[place];
        }

        if (earlier is not null)
            SymbolTap.Current?.AddMatched(packet, packetWeights, bitsPerSymbol);
        Span<short> soft = _soft.AsSpan(0, bitsPerSymbol * places.Length);
        QamDemapper.DemapMatched(packet, packetWeights, bitsPerSymbol, soft);
        Gold.Descramble(_map.Scrambling(address), soft);
        return _decoder.Decode(soft, version, bitsPerSymbol, octets, earlier) && octets.ContainsAnyExcept((byte)0);
    }

    public bool Read(Assignment assignment, int address, Span<byte> octets, HarqBuffer? earlier) =>
        Read(assignment.Ports, address, octets, PacketFormat.All[assignment.Format].BitsPerSymbol, assignment.Version, earlier);
}

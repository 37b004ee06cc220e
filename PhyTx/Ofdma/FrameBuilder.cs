using SdrStack.Air.Coding;
using SdrStack.Air.Ofdma;
using SdrStack.PhyTx.Coding;
using SdrStack.PhyTx.Modulation;
using SdrStack.Radio;
using static SdrStack.Air.Ofdma.Numerology;

namespace SdrStack.PhyTx.Ofdma;

/// <summary>Fills one carrier's frame with pilots and packets. Control messages are packets too.</summary>
internal sealed class FrameBuilder(int carrier)
{
    private readonly PortMap _map = new(carrier);
    private readonly TransportEncoder _encoder = new(PacketFormat.LargestOctets);
    private readonly Iq[] _grid = new Iq[Elements], _symbols = new Iq[Elements];
    private readonly byte[] _bits = new byte[6 * Elements];

    public static FrameBuilder[] For(Numerology numerology) => [.. Enumerable.Range(0, numerology.Carriers).Select(carrier => new FrameBuilder(carrier))];

    public ReadOnlySpan<Iq> Row(int symbol) => _grid.AsSpan(symbol * Subcarriers, Subcarriers);

    /// <summary>Starts a frame that has nothing in it but its common pilots, if any.</summary>
    public void Begin(Link link, Slot slot, int sector, CarrierHopping hopping)
    {
        _map.MoveTo(link, slot, sector, hopping);
        Array.Clear(_grid);
        if (_map.HasCommonPilots)
            AddPilots(0, Subcarriers);
    }

    /// <summary>Starts a preamble that has its pilots, and no broadcast yet.</summary>
    public void BeginPreamble(int colour)
    {
        _map.MoveToPreamble(colour);
        Array.Clear(_grid);
        AddPilots(0, Subcarriers);
        for (int symbol = PortMap.BroadcastSymbols; symbol < Symbols; symbol++)
            Pilots.Late(_map).CopyTo(_grid.AsSpan(symbol * Subcarriers));
    }

    /// <param name="ports">Where.</param>
    /// <param name="address">Whose it is.</param>
    /// <param name="octets">The packet.</param>
    /// <param name="bitsPerSymbol">Its constellation.</param>
    /// <param name="version">Its redundancy version.</param>
    public void Add(PortRange ports, int address, ReadOnlySpan<byte> octets, int bitsPerSymbol = 2, int version = 0)
    {
        ReadOnlySpan<int> places = _map.Places(ports);
        Span<byte> bits = _bits.AsSpan(0, bitsPerSymbol * places.Length);
        Span<Iq> symbols = _symbols.AsSpan(0, places.Length), grid = _grid;
        _encoder.Encode(octets, version, bitsPerSymbol, bits);
        Gold.Scramble(_map.Scrambling(address), bits);
        QamMapper.Map(bits, bitsPerSymbol, symbols);
        for (int n = 0; n < places.Length; n++)
            grid[places[n]] = symbols[n];
        for (int group = ports.First; !_map.HasCommonPilots && group < ports.End; group++)
            AddPilots(_map.TileOf(group) * TileWidth, TileWidth);
    }

    public void Add(Assignment assignment, int address, ReadOnlySpan<byte> octets) =>
        Add(assignment.Ports, address, octets, PacketFormat.All[assignment.Format].BitsPerSymbol, assignment.Version);

    private void AddPilots(int first, int subcarriers)
    {
        ReadOnlySpan<Iq> early = Pilots.Early(_map), late = Pilots.Late(_map);
        for (int at = first + _map.FirstPilot; at < first + subcarriers; at += _map.PilotSpacing)
            (_grid[(PortMap.EarlyPilots * Subcarriers) + at], _grid[(PortMap.LatePilots * Subcarriers) + at]) = (early[at], late[at]);
    }
}

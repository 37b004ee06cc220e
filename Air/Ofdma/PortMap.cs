using SdrStack.Air.Hopping;
using static SdrStack.Air.Ofdma.Numerology;

namespace SdrStack.Air.Ofdma;

/// <summary>Hop ports that follow each other, in groups of 16. In block hopping a group is a tile.</summary>
internal readonly record struct PortRange(int First, int Groups)
{
    public static PortRange All => new(0, Tiles);

    public int End => First + Groups;
}

/// <summary>Where a carrier's hop ports and pilots lie in one frame. A port that lands on a pilot carries nothing in that symbol.</summary>
internal sealed class PortMap(int carrier)
{
    public const int EarlyPilots = 1, LatePilots = 6;

    /// <summary>A preamble's broadcast ends, and its acquisition pilot starts, at this symbol.</summary>
    public const int BroadcastSymbols = 5;

    /// <summary>A frame's pilots are read from one long sequence, and start at one of this many places.</summary>
    public const int PilotStarts = 4096;

    // A slot's seeds: one for each symbol, and then these.
    private const int ForwardTiles = Symbols, ReverseTiles = Symbols + 1, OtherUses = Symbols + 2, SeedsInSlot = 16;

    private readonly int[] _tiles = new int[Tiles], _subcarriers = new int[Elements], _places = new int[Elements];
    private int _symbols, _salt;

    public bool HopsEachSymbol { get; private set; }

    public bool HasCommonPilots { get; private set; }

    public int PilotSpacing => SpacingOf(HasCommonPilots);

    /// <summary>The lowest subcarrier that has pilots.</summary>
    public int FirstPilot { get; private set; }

    /// <summary>Where the frame's pilots start in their sequence.</summary>
    public int PilotStart { get; private set; }

    /// <summary>How many elements of a group are not pilots, on average.</summary>
    public static int ElementsInGroup(bool commonPilots) => (Symbols * TileWidth) - (2 * TileWidth / SpacingOf(commonPilots));

    public void MoveTo(Link link, Slot slot, int sector, CarrierHopping hopping)
    {
        int Seed(int use) => HopPermutation.Seed(hopping.Seed, slot.Superframe, (slot.Index * SeedsInSlot) + use, carrier);
        bool forward = link == Link.Forward;
        (HopsEachSymbol, HasCommonPilots, _symbols) = (forward && hopping.Mode == HopMode.Symbol, forward && hopping.CommonPilots, Symbols);
        _salt = HopPermutation.Seed(sector, slot.Superframe, (slot.Index * SeedsInSlot) + OtherUses + (int)link, carrier);
        (FirstPilot, PilotStart) = (HasCommonPilots ? sector % PilotSpacing : 0, _salt % PilotStarts);
        for (int symbol = 0; HopsEachSymbol && symbol < Symbols; symbol++)
            HopPermutation.Fill(Seed(symbol), _subcarriers.AsSpan(symbol * Subcarriers, Subcarriers));
        if (HopsEachSymbol || hopping.Mode == HopMode.None)
            StandStill();
        else
            HopPermutation.Fill(Seed(forward ? ForwardTiles : ReverseTiles), _tiles);
    }

    /// <summary>A preamble does not hop, and depends on nothing but the sector's colour.</summary>
    public void MoveToPreamble(int colour)
    {
        (HopsEachSymbol, HasCommonPilots, _symbols) = (false, true, BroadcastSymbols);
        (FirstPilot, PilotStart, _salt) = (colour % PilotSpacing, ((colour * MostCarriers) + carrier) * (PilotStarts / Broadcast.Colours / MostCarriers), colour + 1);
        StandStill();
    }

    /// <summary>The tile of a group of ports. When every symbol hops, a group has none.</summary>
    public int TileOf(int group) => _tiles[group];

    /// <summary>The scrambler's seed for what is sent in this frame under an address of up to 11 bits.</summary>
    public int Scrambling(int address) => (address << HopPermutation.SeedBits) | _salt;

    /// <summary>The elements that some ports carry data on, symbol by symbol. They hold until the next call.</summary>
    public ReadOnlySpan<int> Places(PortRange ports)
    {
        int[] places = _places;
        int count = 0, comb = PilotSpacing - 1, first = FirstPilot;
        Span<int> still = stackalloc int[ports.Groups * TileWidth];
        for (int port = 0; !HopsEachSymbol && port < still.Length; port++)
            still[port] = (_tiles[ports.First + (port / TileWidth)] * TileWidth) + (port % TileWidth);
        for (int symbol = 0, row = 0; symbol < _symbols; symbol++, row += Subcarriers)
        {
            ReadOnlySpan<int> subcarriers = HopsEachSymbol ? _subcarriers.AsSpan(row + (ports.First * TileWidth), still.Length) : still;
            if (symbol is EarlyPilots or LatePilots)
            {
                foreach (int subcarrier in subcarriers)
                {
                    places[count] = row + subcarrier;
                    count += (subcarrier & comb) == first ? 0 : 1;
                }
            }
            else
            {
                foreach (int subcarrier in subcarriers)
                    places[count++] = row + subcarrier;
            }
        }

        return places.AsSpan(0, count);
    }

    private static int SpacingOf(bool commonPilots) => commonPilots ? 4 : 2;

    private void StandStill()
    {
        for (int group = 0; group < Tiles; group++)
            _tiles[group] = group;
    }
}

using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.PhyRx.Coding;

namespace SdrStack.PhyRx.Lte;

/// <summary>Reads a subframe's PCFICH, searches its PDCCH blindly for one RNTI, and decodes the PDSCH that is assigned.</summary>
/// <param name="cell">The cell.</param>
/// <param name="iterations">The most whole iterations of the turbo decoder.</param>
internal sealed class SubframeDecoder(LteCell cell, int iterations = 8)
{
    private readonly ControlDecoder _decoding = new();
    private readonly TransportDecoder _shared = new(TransportSizes.LargestBits / 8, false) { Iterations = iterations };
    private readonly int[] _pcfich = ControlRegion.Pcfich(cell), _elements = new int[cell.Symbols * cell.Subcarriers];
    private readonly short[] _control = new short[8 * cell.Subcarriers], _soft = new short[6 * cell.Symbols * cell.Subcarriers];
    private readonly byte[] _octets = new byte[TransportSizes.LargestBits / 8];
    private readonly ControlRegions _regions = new(cell);

    /// <summary>Assignments whose check held but which made no sense, or whose transport block failed its own.</summary>
    public long Dropped { get; private set; }

    /// <returns>The assignment, if its transport block passed; that is then in <paramref name="block"/> until the next call.</returns>
    public Assignment? Decode(ResourceGrid grid, int subframe, int rnti, out ReadOnlySpan<byte> block)
    {
        block = default;
        int cfi = ReadCfi(grid, subframe);

        // Until a TDD cell's configuration is known, so is the room that its PHICH takes.
        int? known = cell.IsTdd ? cell.Tdd?.PhichFactor(subframe) : 1;
        for (int factor = known ?? 0; factor <= (known ?? 2); factor++)
        {
            if (Search(grid, _regions.Of(subframe, cfi, factor), subframe, rnti) is not Assignment assignment)
                continue;
            block = _octets.AsSpan(0, assignment.TransportBits / 8);
            return assignment;
        }

        return null;
    }

    /// <summary>Looks in a handset's own search space for a DCI of any format, as long as <paramref name="message"/>.</summary>
    public bool FindDci(ResourceGrid grid, int subframe, int rnti, Span<byte> message)
    {
        ControlRegion region = _regions.Of(subframe, ReadCfi(grid, subframe), cell.Tdd?.PhichFactor(subframe) ?? 1);
        Read(grid, region.Pdcch, 2, Seeds.Pdcch(cell, subframe), _control);
        foreach ((int First, int Length) place in region.Candidates(subframe, rnti, stackalloc (int, int)[16]))
        {
            if (Holds(place, rnti, message))
                return true;
        }

        return false;
    }

    private bool Holds((int First, int Length) place, int rnti, Span<byte> message) =>
        _decoding.Decode(_control.AsSpan(2 * ControlRegion.CceElements * place.First, 2 * ControlRegion.CceElements * place.Length), message, thorough: false) == rnti;

    private int ReadCfi(ResourceGrid grid, int subframe)
    {
        ReadOnlySpan<short> soft = Read(grid, _pcfich, 2, Seeds.Pcfich(cell, subframe), _soft);
        (int best, int most) = (1, int.MinValue);
        for (int cfi = 1; cfi <= 3; cfi++)
        {
            int match = 0;
            for (int n = 0; n < soft.Length; n++)
                match += soft[n] * (1 - (2 * ControlRegion.PcfichBit(cfi, n)));
            (best, most) = match > most ? (cfi, match) : (best, most);
        }

        return best;
    }

    private Assignment? Search(ResourceGrid grid, ControlRegion region, int subframe, int rnti)
    {
        Read(grid, region.Pdcch, 2, Seeds.Pdcch(cell, subframe), _control);
        bool broadcast = rnti >= 0xFFFE;
        Span<(int First, int Length)> places = stackalloc (int, int)[16];
        Span<byte> bits = stackalloc byte[64], packed = stackalloc byte[8];
        bool dropped = false;
        for (int own = broadcast ? 0 : 1; own >= 0; own--)
        {
            foreach ((int first, int length) in region.Candidates(subframe, own == 1 ? rnti : null, places))
            {
                foreach (DciFormat format in own == 1 ? (ReadOnlySpan<DciFormat>)[DciFormat.Format1A, DciFormat.Format1] : broadcast ? [DciFormat.Format1A, DciFormat.Format1C] : [DciFormat.Format1A])
                {
                    Span<byte> message = bits[..Assignment.Size(format, cell)];
                    if (!Holds((first, length), rnti, message))
                        continue;
                    Bits.PackHighFirst(message, packed);
                    if (Assignment.Read(format, packed, cell, subframe, broadcast) is Assignment assignment && !DecodeShared(grid, assignment, subframe, region.Symbols, rnti).IsEmpty)
                        return assignment;
                    dropped |= format != DciFormat.Format1A || message[0] == 1;
                }
            }
        }

        Dropped += dropped ? 1 : 0;
        return null;
    }

    /// <returns>The transport block of a known assignment, valid until the next call; empty if it failed.</returns>
    public ReadOnlySpan<byte> DecodeShared(ResourceGrid grid, Assignment assignment, int subframe, int firstSymbol, int rnti, HarqBuffer? earlier = null)
    {
        ReadOnlySpan<short> soft = Read(grid, assignment.Blocks.Elements(cell, subframe, firstSymbol, _elements), assignment.BitsPerSymbol, Seeds.Pdsch(cell, subframe, rnti), _soft);
        for (int version = assignment.Version ?? 0; version <= (assignment.Version ?? 3); version++)
        {
            if (_shared.Decode(soft, version, assignment.BitsPerSymbol * Math.Min(2, cell.Ports), _octets.AsSpan(0, assignment.TransportBits / 8), earlier))
                return _octets.AsSpan(0, assignment.TransportBits / 8);
        }

        return default;
    }

    private Span<short> Read(ResourceGrid grid, ReadOnlySpan<int> elements, int bitsPerSymbol, int seed, short[] room)
    {
        Span<short> soft = room.AsSpan(0, bitsPerSymbol * elements.Length);
        grid.Demap(elements, cell.Ports, bitsPerSymbol, soft);
        Gold.Descramble(seed, soft);
        return soft;
    }
}

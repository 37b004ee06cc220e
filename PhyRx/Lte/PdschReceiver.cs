using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Modulation;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Lte;

/// <summary>Decodes the transport block of a known assignment.</summary>
/// <param name="cell">The cell.</param>
/// <param name="grid">Where its subframes are received.</param>
/// <param name="iterations">The most whole iterations of the turbo decoder.</param>
/// <param name="prepare">Works out every table now, so that nothing is allocated later.</param>
internal sealed class PdschReceiver(LteCell cell, ResourceGrid grid, int iterations = 8, bool prepare = false)
{
    private readonly TransportDecoder _decoder = new(TransportSizes.LargestOctets(cell.ResourceBlocks), prepare) { Iterations = iterations };
    private readonly SharedElements _shared = new(cell);
    private readonly short[] _soft = new short[6 * cell.Symbols * cell.Subcarriers];
    private readonly byte[] _octets = new byte[TransportSizes.LargestOctets(cell.ResourceBlocks)];

    /// <returns>The block, until the next call; empty if it failed.</returns>
    public ReadOnlySpan<byte> Decode(Assignment assignment, int subframe, int firstSymbol, int rnti, HarqBuffer? earlier = null, ReadOnlySpan<float> amplitudes = default)
    {
        ReadOnlySpan<int> elements = _shared.Of(assignment.Blocks, subframe, firstSymbol);
        Span<short> soft = _soft.AsSpan(0, assignment.BitsPerSymbol * elements.Length);
        Span<byte> octets = _octets.AsSpan(0, assignment.TransportBits / 8);
        if (earlier is not null)
            SymbolTap.Current?.AddMatched(grid.Combine(elements[..Math.Min(elements.Length, ResourceGrid.Stretch)], cell.Ports, out ReadOnlySpan<Iq> weights), weights, assignment.BitsPerSymbol);
        grid.Demap(elements, cell.Ports, assignment.BitsPerSymbol, soft, amplitudes);
        Gold.Descramble(Seeds.Pdsch(cell, subframe, rnti), soft);
        for (int version = assignment.Version ?? 0; version <= (assignment.Version ?? 3); version++)
        {
            if (_decoder.Decode(soft, version, assignment.BitsPerSymbol * Math.Min(2, cell.Ports), octets, earlier))
                return octets;
        }

        return default;
    }
}

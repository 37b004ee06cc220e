using SdrStack.Air.Coding;
using SdrStack.Air.Lte;

namespace SdrStack.PhyRx.Lte;

/// <summary>
/// Reads the MIB. It demodulates under each guess at the ports, and a guess stands only if the check holds under its
/// own mask. A frame is tried alone, and then with those before it that carry the same MIB.
/// </summary>
internal sealed class PbchDecoder
{
    private readonly ChannelDecoding _decoding = new();
    private readonly int[] _elements, _guesses;
    private readonly short[][][] _recent;
    private readonly short[] _whole;
    private readonly byte[] _scrambling, _bits = new byte[Mib.Bits];
    private int _frames;

    /// <param name="cell">The cell, as wide as the grid is.</param>
    /// <param name="guesses">The numbers of ports to try.</param>
    public PbchDecoder(LteCell cell, params int[] guesses)
    {
        (_elements, _guesses) = (Mib.Elements(cell), guesses);
        _recent = [.. guesses.Select(_ => Enumerable.Range(0, Mib.Frames).Select(_ => new short[2 * _elements.Length]).ToArray())];
        (_whole, _scrambling) = (new short[Mib.Frames * 2 * _elements.Length], new byte[Mib.Frames * 2 * _elements.Length]);
        Gold.Fill(cell.Pci, _scrambling);
    }

    /// <summary>Takes subframe 0 of each frame in turn.</summary>
    /// <param name="grid">That subframe.</param>
    /// <param name="part">Which of the MIB's four parts it holds, if that is known.</param>
    /// <returns>The MIB, the ports, and this frame's number.</returns>
    public (Mib Mib, int Ports, int Frame)? Decode(ResourceGrid grid, int? part = null)
    {
        int newest = _frames++ % Mib.Frames, length = 2 * _elements.Length;
        for (int guess = 0; guess < _guesses.Length; guess++)
            grid.Demap(_elements, _guesses[guess], 2, _recent[guess][newest]);
        for (int used = 1; used <= Math.Min(_frames, Mib.Frames); used++)
        {
            for (int place = Math.Max(part ?? 0, used - 1); place <= (part ?? Mib.Frames - 1); place++)
            {
                for (int guess = 0; guess < _guesses.Length; guess++)
                {
                    Array.Clear(_whole);
                    for (int age = 0; age < used; age++)
                        _recent[guess][(newest + Mib.Frames - age) % Mib.Frames].CopyTo(_whole, (place - age) * length);
                    ChannelDecoding.Descramble(_whole, _scrambling);
                    if ((ulong?)_decoding.DecodeControl(_whole, _bits, thorough: true) == Mib.Mask(_guesses[guess]) && new Mib((int)Bits.ReadHighFirst(_bits)) is var mib)
                        return (mib, _guesses[guess], mib.FirstFrame + place);
                }
            }
        }

        return null;
    }
}

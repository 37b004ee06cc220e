using System.Numerics;
using System.Runtime.InteropServices;
using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>Reads a subframe's PCFICH and PHICH, and searches its PDCCH blindly.</summary>
internal sealed class ControlReceiver
{
    private const int CceBits = 2 * ControlRegion.CceElements;

    private readonly LteCell _cell;
    private readonly ResourceGrid _grid;
    private readonly ControlDecoder _decoder = new();
    private readonly ControlRegions _regions;
    private readonly int[] _pcfich;
    private readonly short[] _soft;
    private readonly bool[] _empty;
    private int _subframe;

    /// <param name="cell">The cell.</param>
    /// <param name="grid">Where its subframes are received.</param>
    /// <param name="prepare">Works out every table now, so that nothing is allocated later.</param>
    public ControlReceiver(LteCell cell, ResourceGrid grid, bool prepare = false)
    {
        (_cell, _grid, _regions, _pcfich, _soft, _empty) = (cell, grid, new(cell), ControlRegion.Pcfich(cell), new short[8 * cell.Subcarriers], new bool[8 * cell.Subcarriers / CceBits]);
        Region = _regions.Of(0, 1, 1);
        if (prepare)
            _regions.Prepare();
    }

    public ControlRegion Region { get; private set; }

    /// <summary>Takes the subframe that is in the grid.</summary>
    /// <param name="subframe">0 to 9.</param>
    /// <param name="phichFactor">A guess, for a TDD cell whose configuration is not known.</param>
    public void Begin(int subframe, int? phichFactor = null)
    {
        (_subframe, Region) = (subframe, _regions.Of(subframe, ReadCfi(subframe), phichFactor ?? _cell.Tdd?.PhichFactor(subframe) ?? 1));
        for (int cce = 0; cce < Region.Cces; cce++)
        {
            // An element's matched power is its SNR if it is empty, and the square of that more if it is not.
            ReadOnlySpan<Iq> matched = _grid.Combine(Region.Pdcch.AsSpan(ControlRegion.CceElements * cce, ControlRegion.CceElements), _cell.Ports, out ReadOnlySpan<Iq> weights);
            (float noise, float signal) = (System.Numerics.Tensors.TensorPrimitives.Sum(Iq.Floats(weights)) / 2, Signal.Energy(weights) / 2);
            _empty[cce] = signal > 6 * noise && Signal.Energy(matched) < noise + (0.1f * signal);
            QamDemapper.DemapMatched(matched, weights, 2, _soft.AsSpan(CceBits * cce));
        }

        Gold.Descramble(Seeds.Pdcch(_cell, subframe), _soft.AsSpan(0, CceBits * Region.Cces));
    }

    /// <returns>Whether it is an ACK.</returns>
    public bool ReadPhich(PhichPlace place)
    {
        Span<Iq> nak = stackalloc Iq[PhichPlace.Elements];
        place.Symbols(_cell, _subframe, MemoryMarshal.Cast<Iq, Vector2>(nak));
        return Signal.Correlate(_grid.Combine(Region.Phich.AsSpan(nak.Length * place.Unit(_cell), nak.Length), _cell.Ports, out _, place.Unit(_cell)), nak).I <= 0;
    }

    /// <summary>Looks for an RNTI's DCIs of one size, until there is no more room for them.</summary>
    /// <param name="rnti">Whose.</param>
    /// <param name="format">1A also finds format 0.</param>
    /// <param name="common">Searches the common space and not the RNTI's own.</param>
    /// <param name="found">Receives each with its first CCE.</param>
    /// <returns>The part that was filled.</returns>
    public Span<(Dci Dci, int Cce)> Search(int rnti, DciFormat format, bool common, Span<(Dci Dci, int Cce)> found)
    {
        Span<byte> message = stackalloc byte[Dci.Size(format, _cell)];
        (int count, UInt128 taken) = (0, 0);
        foreach ((int first, int length) in Region.Candidates(_subframe, common ? null : rnti, stackalloc (int, int)[16]))
        {
            if (count == found.Length || (taken >> first & 1) != 0 || !Holds((first, length), rnti, message))
                continue;
            (found[count++], taken) = ((Dci.Read(format, message, _cell), first), taken | (UInt128.One << first));
        }

        return found[..count];
    }

    /// <summary>Whether some CCEs hold a DCI for an RNTI that is as long as <paramref name="message"/>. Of thousands of tries some pass by chance, so it must also fit what was heard.</summary>
    public bool Holds((int First, int Length) place, int rnti, Span<byte> message)
    {
        ReadOnlySpan<short> soft = _soft.AsSpan(CceBits * place.First, CceBits * place.Length);
        return !_empty.AsSpan(place.First, place.Length).Contains(true) && _decoder.Decode(soft, message, thorough: false) == rnti && _decoder.Evidence(soft) > 0;
    }

    private int ReadCfi(int subframe)
    {
        Span<short> soft = _soft.AsSpan(0, 2 * _pcfich.Length);
        _grid.Demap(_pcfich, _cell.Ports, 2, soft);
        Gold.Descramble(Seeds.Pcfich(_cell, subframe), soft);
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
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.PhyTx.Coding;
using SdrStack.PhyTx.Modulation;
using SdrStack.Radio;

namespace SdrStack.PhyTx.Lte;

/// <summary>Puts a downlink subframe together, channel by channel, and modulates it for each port. TS 36.211 clause 6.</summary>
internal sealed class SubframeBuilder
{
    private readonly LteCell _cell;
    private readonly Iq[][] _grids;
    private readonly Iq[] _symbols, _sync;
    private readonly byte[] _bits;
    private readonly int[] _pcfich, _pbch;
    private readonly SharedElements _shared;
    private readonly ReferenceSignals _references;
    private readonly ControlRegions _regions;
    private readonly OfdmModulator _modulator;
    private readonly TransportEncoder _encoder;
    private int _subframe;

    /// <param name="cell">The cell.</param>
    /// <param name="prepare">Works out every table now, so that nothing is allocated later.</param>
    public SubframeBuilder(LteCell cell, bool prepare = false)
    {
        int elements = cell.Symbols * cell.Subcarriers;
        (_cell, _grids, _symbols, _bits) = (cell, [.. Enumerable.Range(0, cell.Ports).Select(_ => new Iq[elements])], new Iq[elements], new byte[6 * elements]);
        (_pcfich, _pbch, _shared, _references, _regions) = (ControlRegion.Pcfich(cell), Mib.Elements(cell), new(cell), new(cell), new(cell));
        (_modulator, _encoder) = (new(cell, uplink: false), new(TransportSizes.LargestOctets(cell.ResourceBlocks), prepare));

        // The PSS, and the SSS of each half-frame.
        _sync = [.. Enumerable.Range(0, 3 * SyncSignals.Length).Select(n => Math.DivRem(n, SyncSignals.Length)).Select(at => at.Quotient == 0
            ? Iq.FromTurns(SyncSignals.PrimaryTurns(cell.Pci % SyncSignals.Sectors, at.Remainder))
            : new(SyncSignals.Secondary(cell.Pci, at.Quotient == 2, at.Remainder), 0))];
        if (prepare)
            _regions.Prepare();
    }

    /// <summary>Null in an uplink subframe.</summary>
    public ControlRegion? Region { get; private set; }

    /// <summary>One port's resource elements, as symbol · subcarriers + subcarrier.</summary>
    public ReadOnlySpan<Iq> Grid(int port) => _grids[port];

    /// <summary>Starts a subframe with its reference and synchronisation signals and its PCFICH.</summary>
    public void Begin(int subframe, int cfi)
    {
        int symbols = _cell.DownlinkSymbols(subframe);
        (_subframe, Region) = (subframe, symbols == 0 ? null : _regions.Of(subframe, cfi, _cell.Tdd?.PhichFactor(subframe) ?? 1));
        for (int port = 0; port < _grids.Length; port++)
        {
            Array.Clear(_grids[port]);
            for (int symbol = 0; symbol < symbols; symbol++)
                AddSignals(_grids[port].AsSpan(symbol * _cell.Subcarriers, _cell.Subcarriers), port, symbol);
        }

        for (int n = 0; n < 2 * _pcfich.Length; n++)
            _bits[n] = (byte)ControlRegion.PcfichBit(cfi, n);
        if (Region is not null)
            Map(_pcfich, 2, Seeds.Pcfich(_cell, subframe), 0);
    }

    /// <summary>Adds a frame's part of the MIB to subframe 0.</summary>
    public void AddPbch(int frame, MaskSet masks)
    {
        Span<byte> message = stackalloc byte[Mib.Bits];
        Bits.WriteHighFirst((ulong)Mib.Of(_cell, frame).Word, message);
        ControlEncoder.Encode(message, masks.For(_cell.Ports), _bits.AsSpan(0, Mib.Frames * 2 * _pbch.Length));
        Map(_pbch, 2, _cell.Pci, frame % Mib.Frames * 2 * _pbch.Length);
    }

    public void AddPhich(PhichPlace place, bool ack)
    {
        Span<Iq> symbols = _symbols.AsSpan(0, PhichPlace.Elements);
        place.Symbols(_cell, _subframe, MemoryMarshal.Cast<Iq, Vector2>(symbols));
        Radio.Dsp.Signal.Scale(symbols, ack ? -1 : 1);
        Precode(Region!.Phich.AsSpan(PhichPlace.Elements * place.Unit(_cell), PhichPlace.Elements), place.Unit(_cell));
    }

    public void AddPdcch(Dci dci, int rnti, (int First, int Length) place) => AddPdcch(dci.Write(_cell, stackalloc byte[Dci.LongestBits]), rnti, place);

    /// <param name="dci">One bit in each byte.</param>
    /// <param name="rnti">Whom it is for.</param>
    /// <param name="place">Its first CCE, and how many.</param>
    public void AddPdcch(ReadOnlySpan<byte> dci, int rnti, (int First, int Length) place)
    {
        (int first, int count) = (ControlRegion.CceElements * place.First, ControlRegion.CceElements * place.Length);
        ControlEncoder.Encode(dci, (ulong)rnti, _bits.AsSpan(2 * first, 2 * count));
        Map(Region!.Pdcch.AsSpan(first, count), 2, Seeds.Pdcch(_cell, _subframe), 2 * first);
    }

    public void AddPdsch(Assignment assignment, int rnti, ReadOnlySpan<byte> octets)
    {
        ReadOnlySpan<int> elements = _shared.Of(assignment.Blocks, _subframe, Region!.Symbols);
        _encoder.Encode(octets, assignment.Version ?? 0, assignment.BitsPerSymbol * Math.Min(2, _cell.Ports), _bits.AsSpan(0, assignment.BitsPerSymbol * elements.Length));
        Map(elements, assignment.BitsPerSymbol, Seeds.Pdsch(_cell, _subframe, rnti), 0);
    }

    /// <summary>Writes one port's samples of the whole subframe.</summary>
    public void Modulate(int port, Span<Iq> samples) => _modulator.Modulate(_grids[port], samples);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Scatter(ReadOnlySpan<long> symbols, ReadOnlySpan<int> elements, Span<long> grid)
    {
        symbols = symbols[..elements.Length];
        for (int n = 0; n < elements.Length; n++)
            grid[elements[n]] = symbols[n];
    }

    private void AddSignals(Span<Iq> row, int port, int symbol)
    {
        if (_cell.FirstReference(port, symbol) is int first)
        {
            ReadOnlySpan<Iq> references = _references.Of(_subframe, symbol);
            for (int m = 0; m < references.Length; m++)
                row[first + (6 * m)] = references[m];
        }

        int place = (_subframe % 5 * _cell.Symbols) + symbol;
        if (place == _cell.SyncSymbols.Primary || place == _cell.SyncSymbols.Secondary)
            _sync.AsSpan(place == _cell.SyncSymbols.Primary ? 0 : (1 + (_subframe / 5)) * SyncSignals.Length, SyncSignals.Length).CopyTo(row[((row.Length - SyncSignals.Length) / 2)..]);
    }

    // The bits lie at their own place in the scrambling sequence.
    private void Map(ReadOnlySpan<int> elements, int bitsPerSymbol, int seed, int offset)
    {
        Span<Iq> symbols = _symbols.AsSpan(0, elements.Length);
        Gold.Scramble(seed, _bits.AsSpan(0, offset + (bitsPerSymbol * elements.Length)));
        QamMapper.Map(_bits.AsSpan(offset), bitsPerSymbol, symbols);
        if (_grids is not [Iq[] only])
        {
            Precode(elements, null);
            return;
        }

        Scatter(MemoryMarshal.Cast<Iq, long>(symbols), elements, MemoryMarshal.Cast<Iq, long>(only.AsSpan()));
    }

    // Adds the symbols to the ports.
    private void Precode(ReadOnlySpan<int> elements, int? phichUnit)
    {
        float gain = _grids.Length == 1 ? 1 : MathF.Sqrt(0.5f);
        for (int n = 0; n + 1 < elements.Length; n += 2)
        {
            (Iq x0, Iq x1, int a, int b) = (_symbols[n] * gain, _symbols[n + 1] * gain, elements[n], elements[n + 1]);
            (int first, int second) = LteCell.PortPair(_grids.Length, n, phichUnit);
            _grids[first][a] += x0;
            _grids[first][b] += x1;
            if (_grids.Length == 1)
                continue;
            _grids[second][a] -= x1.Conjugate;
            _grids[second][b] += x0.Conjugate;
        }
    }
}

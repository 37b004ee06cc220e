using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.PhyTx.Coding;
using SdrStack.PhyTx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Lte;

/// <summary>Puts a downlink subframe together, channel by channel, and modulates it for each port. TS 36.211 clause 6.</summary>
internal sealed class SubframeBuilder(LteCell cell)
{
    /// <summary>The r.m.s. amplitude of one port under full load, which leaves 14 dB for the peaks.</summary>
    public const float Amplitude = 0.2f;

    private readonly Iq[][] _grids = [.. Enumerable.Range(0, cell.Ports).Select(_ => new Iq[cell.Symbols * cell.Subcarriers])];
    private readonly byte[] _bits = new byte[6 * cell.Symbols * cell.Subcarriers], _scrambling = new byte[6 * cell.Symbols * cell.Subcarriers];
    private readonly int[] _elements = new int[cell.Symbols * cell.Subcarriers], _pcfich = ControlRegion.Pcfich(cell), _pbch = Mib.Elements(cell);
    private readonly Iq[] _spectrum = new Iq[cell.FftSize];
    private readonly ReferenceSignals _references = new(cell);
    private readonly ControlRegions _regions = new(cell);
    private readonly Fft _fft = new(cell.FftSize);
    private readonly TransportEncoder _encoder = new(TransportSizes.LargestBits / 8, false);
    private int _subframe;

    /// <summary>Null in an uplink subframe.</summary>
    public ControlRegion? Region { get; private set; }

    /// <summary>The noise variance in a sample that gives a resource element this SNR.</summary>
    public static double NoisePower(LteCell cell, double snrDb) => Amplitude * Amplitude * cell.FftSize / cell.Subcarriers / Decibels.ToPower(snrDb);

    /// <summary>One port's resource elements, as symbol · subcarriers + subcarrier.</summary>
    public ReadOnlySpan<Iq> Grid(int port) => _grids[port];

    /// <summary>Starts a subframe with its reference and synchronisation signals and its PCFICH.</summary>
    public void Begin(int subframe, int cfi)
    {
        Array.ForEach(_grids, Array.Clear);
        (_subframe, Region) = (subframe, cell.DownlinkSymbols(subframe) == 0 ? null : _regions.Of(subframe, cfi, cell.Tdd?.PhichFactor(subframe) ?? 1));
        for (int symbol = 0; symbol < cell.DownlinkSymbols(subframe); symbol++)
        {
            for (int port = 0; port < cell.Ports; port++)
                AddSignals(_grids[port].AsSpan(symbol * cell.Subcarriers, cell.Subcarriers), port, symbol);
        }

        for (int n = 0; Region is not null && n < 2 * _pcfich.Length; n++)
            _bits[n] = (byte)ControlRegion.PcfichBit(cfi, n);
        if (Region is not null)
            Map(_pcfich, 2, Seeds.Pcfich(cell, subframe), 0);
    }

    /// <summary>Adds a frame's part of the MIB to subframe 0.</summary>
    public void AddPbch(int frame, MaskSet masks)
    {
        Span<byte> message = stackalloc byte[Mib.Bits];
        int length = 2 * _pbch.Length;
        Bits.WriteHighFirst((ulong)Mib.Of(cell, frame).Word, message);
        ControlEncoder.Encode(message, masks.For(cell.Ports), _bits.AsSpan(0, Mib.Frames * length));
        _bits.AsSpan(frame % Mib.Frames * length, length).CopyTo(_bits);
        Map(_pbch, 2, cell.Pci, frame % Mib.Frames * length);
    }

    /// <param name="dci">One bit in each byte.</param>
    /// <param name="rnti">Whom it is for.</param>
    /// <param name="place">Its first CCE, and how many.</param>
    public void AddPdcch(ReadOnlySpan<byte> dci, int rnti, (int First, int Length) place)
    {
        ControlEncoder.Encode(dci, (ulong)rnti, _bits.AsSpan(0, 2 * ControlRegion.CceElements * place.Length));
        Map(Region!.Pdcch.AsSpan(ControlRegion.CceElements * place.First, ControlRegion.CceElements * place.Length), 2, Seeds.Pdcch(cell, _subframe), 2 * ControlRegion.CceElements * place.First);
    }

    public void AddPdsch(Assignment assignment, int rnti, ReadOnlySpan<byte> octets)
    {
        ReadOnlySpan<int> elements = assignment.Blocks.Elements(cell, _subframe, Region!.Symbols, _elements);
        _encoder.Encode(octets, assignment.Version ?? 0, assignment.BitsPerSymbol * Math.Min(2, cell.Ports), _bits.AsSpan(0, assignment.BitsPerSymbol * elements.Length));
        Map(elements, assignment.BitsPerSymbol, Seeds.Pdsch(cell, _subframe, rnti), 0);
    }

    /// <summary>Writes one port's samples of the whole subframe.</summary>
    public void Modulate(int port, Span<Iq> samples)
    {
        (int size, int half) = (cell.FftSize, cell.Subcarriers / 2);
        for (int symbol = 0, end = 0; symbol < cell.Symbols; end = cell.SymbolStart(symbol++) + size)
        {
            // The forward transform of the mirrored spectrum is the inverse transform.
            ReadOnlySpan<Iq> row = Grid(port).Slice(symbol * cell.Subcarriers, cell.Subcarriers);
            row[..half].CopyTo(_spectrum.AsSpan(1));
            row[half..].CopyTo(_spectrum.AsSpan(size - half));
            _spectrum.AsSpan(1, half).Reverse();
            _spectrum.AsSpan(size - half).Reverse();
            int start = cell.SymbolStart(symbol);
            _fft.Forward(_spectrum, samples.Slice(start, size));
            samples.Slice(end + size, start - end).CopyTo(samples[end..]);
        }

        Signal.Scale(samples[..cell.SubframeSamples], Amplitude / MathF.Sqrt(cell.Subcarriers));
    }

    private static Iq Symbol(ReadOnlySpan<byte> bits)
    {
        Iq value = default;
        QamMapper.Map(bits, bits.Length, new(ref value));
        return value;
    }

    private void AddSignals(Span<Iq> row, int port, int symbol)
    {
        ReadOnlySpan<Iq> references = cell.FirstReference(port, symbol) is null ? default : _references.Of(_subframe, symbol);
        for (int m = 0; m < references.Length; m++)
            row[cell.FirstReference(port, symbol)!.Value + (6 * m)] = references[m];
        int place = (_subframe % 5 * cell.Symbols) + symbol;
        for (int n = 0; n < SyncSignals.Length && (place == cell.SyncSymbols.Primary || place == cell.SyncSymbols.Secondary); n++)
        {
            row[((cell.Subcarriers - SyncSignals.Length) / 2) + n] = place == cell.SyncSymbols.Primary
                ? Iq.FromTurns(SyncSignals.PrimaryTurns(cell.Pci % SyncSignals.Sectors, n))
                : new(SyncSignals.Secondary(cell.Pci, _subframe >= 5, n), 0);
        }
    }

    // Scrambles the bits from a place in the sequence on, and spreads their symbols over the ports.
    private void Map(ReadOnlySpan<int> elements, int bitsPerSymbol, int seed, int offset)
    {
        Span<byte> bits = _bits.AsSpan(0, bitsPerSymbol * elements.Length);
        Gold.Fill(seed, _scrambling.AsSpan(0, offset + bits.Length));
        System.Numerics.Tensors.TensorPrimitives.Xor<byte>(bits, _scrambling.AsSpan(offset, bits.Length), bits);
        for (int n = 0; cell.Ports == 1 && n < elements.Length; n++)
            _grids[0][elements[n]] = Symbol(bits.Slice(n * bitsPerSymbol, bitsPerSymbol));
        for (int n = 0; cell.Ports > 1 && n + 1 < elements.Length; n += 2)
        {
            Iq x0 = Symbol(bits.Slice(n * bitsPerSymbol, bitsPerSymbol)) * MathF.Sqrt(0.5f), x1 = Symbol(bits.Slice((n + 1) * bitsPerSymbol, bitsPerSymbol)) * MathF.Sqrt(0.5f);
            (int first, int second) = LteCell.PortPair(cell.Ports, n / 2);
            (_grids[first][elements[n]], _grids[first][elements[n + 1]], _grids[second][elements[n]], _grids[second][elements[n + 1]]) = (x0, x1, x1.Conjugate * -1, x0.Conjugate);
        }
    }
}

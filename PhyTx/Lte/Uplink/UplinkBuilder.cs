using System.Runtime.InteropServices;
using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.PhyTx.Coding;
using SdrStack.PhyTx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Lte.Uplink;

/// <summary>Makes a handset's subframe of one channel, TS 36.211 clause 5. Every resource element is as strong as the downlink's.</summary>
/// <param name="cell">The cell.</param>
/// <param name="common">What its SIB2 says.</param>
/// <param name="prepare">Works out every table now, so that nothing is allocated later.</param>
internal sealed class UplinkBuilder(LteCell cell, Sib2 common, bool prepare = false)
{
    private const int Width = LteCell.SubcarriersPerBlock;

    private readonly Iq[] _grid = new Iq[cell.Symbols * cell.Subcarriers], _symbols = new Iq[Math.Max(cell.Symbols * cell.Subcarriers, Prach.Length)];
    private readonly byte[] _byRows = new byte[6 * cell.Symbols * cell.Subcarriers], _byColumns = new byte[6 * cell.Symbols * cell.Subcarriers];
    private readonly UplinkSequences _sequences = new(cell, common);
    private readonly TransportEncoder _encoder = new(TransportSizes.LargestOctets(cell.ResourceBlocks), prepare);
    private readonly Precoder _precoder = new(cell.ResourceBlocks);
    private readonly OfdmModulator _modulator = new(cell, uplink: true);
    private readonly Fft _preambleFft = new(Prach.Finer * cell.FftSize);

    /// <summary>The resource elements, as symbol · subcarriers + subcarrier.</summary>
    public ReadOnlySpan<Iq> Grid => _grid;

    /// <summary>The ten symbols that carry a format 2 report.</summary>
    public static void ReportSymbols(ulong scrambling, int report, int bits, Span<Iq> symbols)
    {
        ulong word = UplinkTables.Encode(UplinkTables.Basis20, report, bits) ^ scrambling;
        for (int n = 0; n < symbols.Length; n++, word >>= 2)
            symbols[n] = new Iq(1 - (2 * (int)(word & 1)), 1 - (int)(word & 2)) * 0.70710678f;
    }

    /// <param name="subframe">0 to 9.</param>
    /// <param name="resource">n(1).</param>
    /// <param name="value">1 in format 1; in 1a and 1b, the acknowledgement's symbol.</param>
    /// <param name="shortened">Leaves the last symbol to sounding.</param>
    public void SetFormat1(int subframe, int resource, Iq value, bool shortened = false)
    {
        Array.Clear(_grid);
        for (int symbol = 0; symbol < cell.Symbols - (shortened ? 1 : 0); symbol++)
        {
            (int slot, int l) = Math.DivRem(symbol, cell.SymbolsPerSlot);
            var place = PucchPlace.Format1(cell, common, resource, slot);
            Iq cover = UplinkSequences.Twelfths(place.Format1Phase(cell, l, shortened && slot == 1));
            SetControl(subframe, symbol, place, PucchPlace.Format1Reference(cell, l) < 0 ? cover * value : cover);
        }
    }

    /// <param name="subframe">0 to 9.</param>
    /// <param name="resource">n(2).</param>
    /// <param name="rnti">The handset's.</param>
    /// <param name="report">Up to 13 bits, the first highest, and how many.</param>
    /// <param name="value">1 in format 2; in 2a and 2b, the acknowledgement's symbol.</param>
    public void SetFormat2(int subframe, int resource, int rnti, (int Value, int Bits) report, Iq value)
    {
        Span<Iq> data = stackalloc Iq[10];
        ReportSymbols(new Gold(Seeds.Pucch(cell, subframe, rnti)).Next(), report.Value, report.Bits, data);
        Array.Clear(_grid);
        for (int symbol = 0, n = 0; symbol < cell.Symbols; symbol++)
        {
            (int slot, int l) = Math.DivRem(symbol, cell.SymbolsPerSlot);
            SetControl(subframe, symbol, PucchPlace.Format2(cell, common, resource, slot), PucchPlace.Format2Reference(cell, l) switch { 0 => new(1, 0), 1 => value, _ => data[n++] });
        }
    }

    public void SetPusch(int subframe, Grant grant, int rnti, ReadOnlySpan<byte> octets, Uci uci)
    {
        PuschLayout layout = new(cell, grant, uci);
        (int each, int size, int reportBits) = (grant.BitsPerSymbol, grant.Subcarriers, layout.CqiSymbols * grant.BitsPerSymbol);
        Span<byte> byRows = _byRows.AsSpan(0, each * layout.Symbols), bits = _byColumns.AsSpan(0, byRows.Length);
        uint report = UplinkTables.Encode(UplinkTables.Basis32, uci.Cqi, uci.CqiBits);
        for (int n = 0; n < reportBits; n++)
            byRows[n] = (byte)(report >> (n % 32) & 1);
        _encoder.Encode(octets, grant.Version, each, byRows[reportBits..]);
        layout.Interleave(MemoryMarshal.Cast<byte, short>(byRows), MemoryMarshal.Cast<byte, short>(bits), back: false);
        Gold.Fill(Seeds.Pdsch(cell, subframe, rnti), byRows);
        System.Numerics.Tensors.TensorPrimitives.Xor<byte>(bits, byRows, bits);
        for (int n = layout.AckSymbols - 1; n >= 0; n--)
            layout.WriteAck(n, byRows, bits.Slice(each * layout.AckPlace(n), each));

        Span<Iq> symbols = _symbols.AsSpan(0, layout.Symbols);
        QamMapper.Map(bits, each, symbols);
        _precoder.Apply(symbols, size, inverse: false);
        Array.Clear(_grid);
        for (int column = 0; column < layout.Columns; column++)
            symbols.Slice(column * size, size).CopyTo(Row(layout.Symbol(column), grant.Start, size));
        for (int slot = 0; slot < 2; slot++)
            _sequences.Pusch((2 * subframe) + slot, grant.CyclicShift, Row((slot * cell.SymbolsPerSlot) + layout.Reference, grant.Start, size));
    }

    /// <summary>Writes the samples of what was last set.</summary>
    public void Modulate(Span<Iq> samples) => _modulator.Modulate(_grid, samples);

    /// <summary>Writes a subframe that starts with a preamble, as strong as its six resource blocks would be.</summary>
    public void ModulatePreamble(int preamble, Span<Iq> samples)
    {
        Prach prach = new(cell, common);
        Span<Iq> values = _symbols.AsSpan(0, Prach.Length), sequence = samples.Slice(prach.PrefixSamples, prach.SequenceSamples);
        UplinkSequences.Preamble(prach.Root(preamble), values);
        Mixer.Mix(values, values, 0, (double)prach.Shift(preamble) / Prach.Length, OfdmModulator.Amplitude * MathF.Sqrt((float)Prach.Blocks / cell.ResourceBlocks / Prach.Length));
        samples[..cell.SubframeSamples].Clear();
        for (int k = 0; k < values.Length; k++)
            sequence[(prach.FirstBin + k + sequence.Length) % sequence.Length] = values[k];
        _preambleFft.Inverse(sequence, sequence);
        sequence[^prach.PrefixSamples..].CopyTo(samples);
    }

    private Span<Iq> Row(int symbol, int block, int count) => _grid.AsSpan((symbol * cell.Subcarriers) + (Width * block), count);

    private void SetControl(int subframe, int symbol, PucchPlace place, Iq value)
    {
        Span<Iq> row = Row(symbol, place.Block, Width);
        _sequences.Pucch((2 * subframe) + (symbol / cell.SymbolsPerSlot), symbol % cell.SymbolsPerSlot, place.Shift, row);
        foreach (ref Iq element in row)
            element *= value;
    }
}

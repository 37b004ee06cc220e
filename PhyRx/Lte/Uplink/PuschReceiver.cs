using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Modulation;
using SdrStack.PhyTx.Lte.Uplink;
using SdrStack.PhyTx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte.Uplink;

/// <summary>Reads a granted PUSCH: estimates the channel from its two reference symbols, equalises for the least mean square error, and takes out what rides on it.</summary>
/// <param name="grid">Where its subframes are received.</param>
/// <param name="prepare">Works out every table now, so that nothing is allocated later.</param>
internal sealed class PuschReceiver(UplinkGrid grid, bool prepare = false)
{
    private const int Rows = PilotFit.Rows;

    private readonly LteCell _cell = grid.Cell;
    private readonly PilotFit _fit = new(1, grid.Cell.Subcarriers, 1);
    private readonly Precoder _precoder = new(grid.Cell.ResourceBlocks);
    private readonly TransportDecoder _decoder = new(TransportSizes.LargestOctets(grid.Cell.ResourceBlocks), prepare);
    private readonly Iq[] _channels = new Iq[Rows * grid.Cell.Subcarriers], _channel = new Iq[grid.Cell.Subcarriers], _weights = new Iq[grid.Cell.Subcarriers], _symbols = new Iq[12 * grid.Cell.Subcarriers];
    private readonly short[] _byColumns = new short[6 * 12 * grid.Cell.Subcarriers], _byRows = new short[6 * 12 * grid.Cell.Subcarriers];
    private readonly byte[] _scrambling = new byte[6 * 12 * grid.Cell.Subcarriers];
    private readonly float[] _snrs = new float[12];

    /// <param name="grant">What was granted.</param>
    /// <param name="rnti">To whom.</param>
    /// <param name="expected">What may ride on it.</param>
    /// <param name="octets">Has the block's size, and receives it if it passes.</param>
    /// <param name="earlier">Earlier transmissions, to which this one is added.</param>
    /// <returns>Null if nothing was sent.</returns>
    public PuschResult? Read(Grant grant, int rnti, Uci expected, Span<byte> octets, HarqBuffer? earlier)
    {
        PuschLayout layout = new(_cell, grant, expected);
        if (Estimate(layout) is not double turn)
            return null;
        Equalise(layout, turn);
        (int each, int size, int seed) = (grant.BitsPerSymbol, grant.Subcarriers, Seeds.Pdsch(_cell, grid.Subframe, rnti));
        Span<short> soft = _byColumns.AsSpan(0, each * layout.Symbols), byRows = _byRows.AsSpan(0, soft.Length);
        for (int column = 0; column < layout.Columns; column++)
        {
            _weights.AsSpan(0, size).Fill(new(_snrs[column], _snrs[column]));
            QamDemapper.DemapMatched(_symbols.AsSpan(column * size, size), _weights, each, soft[(each * column * size)..]);
        }

        SymbolTap.Current?.AddMatched(_symbols.AsSpan((layout.Columns - 1) * size, size), _weights, each);
        Gold.Descramble(seed, soft);
        int? ack = expected.AckBits == 0 ? null : ReadAck(layout, seed);
        for (int n = layout.AckSymbols - 1; n >= 0; n--)
            soft.Slice(each * layout.AckPlace(n), each).Clear();
        layout.Interleave(MemoryMarshal.Cast<short, int>(byRows), MemoryMarshal.Cast<short, int>(soft), back: true);
        int reportBits = each * layout.CqiSymbols;
        return new(
            _decoder.Decode(byRows[reportBits..], grant.Version, each, octets, earlier), ack, ReadReport(byRows[..reportBits], expected.CqiBits),
            TensorPrimitives.Average<float>(_snrs.AsSpan(0, layout.Columns)), -_fit.Slope / LteCell.SubcarrierHz);
    }

    private static int ReadReport(ReadOnlySpan<short> soft, int bits)
    {
        (int best, int most) = (0, int.MinValue);
        for (int report = 0; report < 1 << bits; report++)
        {
            (uint word, int match) = (UplinkTables.Encode(UplinkTables.Basis32, report, bits), 0);
            for (int n = 0; n < soft.Length; n++)
                match += (word >> (n % 32) & 1) == 0 ? soft[n] : -soft[n];
            (best, most) = match > most ? (report, match) : (best, most);
        }

        return best;
    }

    private Span<Iq> Channel(int row, int size) => _channels.AsSpan(row * size, size);

    // Leaves each antenna's mean channel and its change in a slot, and returns how far the phase turns in one.
    private double? Estimate(PuschLayout layout)
    {
        (Grant grant, int size, int rows) = (layout.Grant, layout.Grant.Subcarriers, 2 * grid.Antennas);
        Span<Iq> raw = _fit.Raw(0), known = _channel.AsSpan(0, size);
        for (int row = 0; row < rows; row++)
        {
            grid.Sequences.Pusch((2 * grid.Subframe) + (row % 2), grant.CyclicShift, known);
            Products.Multiply(grid.Row(row / 2, (row % 2 * _cell.SymbolsPerSlot) + layout.Reference, grant.Start, grant.Blocks), known, known, conjugate: true);
            for (int k = 0; k < size; k++)
                raw[(Rows * k) + row] = known[k];
        }

        _fit.Fit(size, 1, rows, 2);
        if (!(_fit.Power > _fit.Noise * 2.5f / MathF.Sqrt(rows * size) / 2))
            return null;
        ReadOnlySpan<Iq> smooth = _fit.Smooth(0);
        Iq along = default;
        for (int row = 0; row < rows; row++)
        {
            Span<Iq> channel = Channel(row, size);
            for (int k = 0; k < size; k++)
                channel[k] = smooth[(Rows * k) + row];
            along += row % 2 == 1 ? Signal.Correlate(channel, Channel(row - 1, size)) : default;
        }

        double turn = along.Phase / Math.Tau;
        for (int row = 0; row < rows; row += 2)
        {
            Span<Iq> first = Channel(row, size), second = Channel(row + 1, size);
            Mixer.Mix(first, first, turn / 2, _fit.SlopeTaken);
            Mixer.Mix(second, second, -turn / 2, _fit.SlopeTaken);
            TensorPrimitives.Subtract(Iq.Floats(second), Iq.Floats(first), Iq.Floats(second));
            TensorPrimitives.MultiplyAdd(Iq.Floats(second), 0.5f, Iq.Floats(first), Iq.Floats(first));

            // Only the part of the change that is more than the estimates' own error is believed.
            Signal.Scale(second, Math.Max(0, 1 - (2.5f * _fit.Error * size / (Signal.Energy(second) + 1e-30f))));
        }

        return turn;
    }

    // Leaves each symbol times its column's SNR, plus noise.
    private void Equalise(PuschLayout layout, double turn)
    {
        (Grant grant, int size, float scale) = (layout.Grant, layout.Grant.Subcarriers, 1 / Math.Max(_fit.Noise + (_fit.Error / 2), 1e-4f * _fit.Power));
        Span<float> weights = Iq.Floats(_weights.AsSpan(0, size));
        for (int column = 0; column < layout.Columns; column++)
        {
            Span<Iq> matched = _symbols.AsSpan(column * size, size);
            float slots = ((float)(layout.Symbol(column) - layout.Reference) / _cell.SymbolsPerSlot) - 0.5f;
            for (int antenna = 0; antenna < grid.Antennas; antenna++)
            {
                TensorPrimitives.MultiplyAdd(Iq.Floats(Channel((2 * antenna) + 1, size)), slots, Iq.Floats(Channel(2 * antenna, size)), Iq.Floats(_channel.AsSpan(0, size)));
                MatchedFilter.Apply(grid.Row(antenna, layout.Symbol(column), grant.Start, grant.Blocks), _channel, scale, matched, _weights, add: antenna > 0);
            }

            TensorPrimitives.Add(weights, 1, weights);
            TensorPrimitives.Reciprocal(weights, weights);
            TensorPrimitives.Multiply(Iq.Floats(matched), weights, Iq.Floats(matched));
            float error = TensorPrimitives.Average<float>(weights);
            Mixer.Mix(matched, matched, -turn * slots, 0, 1 / error);
            _snrs[column] = Math.Max((1 / error) - 1, 1e-6f);
        }

        _precoder.Apply(_symbols.AsSpan(0, layout.Symbols), size, inverse: true);
    }

    // A handset that has nothing to acknowledge leaves its data there, so each value is weighed against that too.
    private int? ReadAck(PuschLayout layout, int seed)
    {
        Span<byte> bits = stackalloc byte[layout.Grant.BitsPerSymbol];
        Span<Iq> point = stackalloc Iq[1];
        Gold.Fill(seed, _scrambling.AsSpan(0, bits.Length * layout.Symbols));
        (int? best, float most, int count) = (null, 0, layout.AckSymbols);
        for (int value = 0; value < 1 << layout.Uci.AckBits; value++)
        {
            (PuschLayout guess, float evidence) = (layout with { Uci = layout.Uci with { Ack = value } }, 0);
            for (int n = 0; n < count; n++)
            {
                guess.WriteAck(n, _scrambling, bits);
                QamMapper.Map(bits, bits.Length, point);
                float snr = _snrs[layout.AckPlace(n) / layout.Grant.Subcarriers], trusted = Math.Min(snr, 30);
                Iq heard = _symbols[layout.AckPlace(n)] * (1 / snr);
                evidence += MathF.Log(1 + trusted) + (heard.Power * trusted / (1 + trusted)) - ((heard - point[0]).Power * trusted);
            }

            (best, most) = evidence > most ? (value, evidence) : (best, most);
        }

        return best;
    }
}

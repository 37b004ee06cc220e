using System.Numerics.Tensors;
using SdrStack.Air.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>The values of a cell's reference signals, TS 36.211 clause 6.10.1.1.</summary>
internal sealed class ReferenceSignals(LteCell cell)
{
    private const int WidestBlocks = 110;

    private readonly Iq[][] _values = [.. Enumerable.Range(0, LteCell.Subframes * cell.Symbols).Select(n => Make(cell, n / cell.Symbols, n % cell.Symbols))];

    public ReadOnlySpan<Iq> Of(int subframe, int symbol) => _values[(subframe * cell.Symbols) + symbol];

    private static Iq[] Make(LteCell cell, int subframe, int symbol)
    {
        if ((cell.FirstReference(0, symbol) ?? cell.FirstReference(2, symbol)) is null)
            return [];
        byte[] bits = new byte[4 * WidestBlocks];
        Gold.Fill(Gold.ReferenceSeed(cell, subframe, symbol), bits);
        return [.. Enumerable.Range(WidestBlocks - cell.ResourceBlocks, 2 * cell.ResourceBlocks).Select(m => new Iq(1 - (2 * bits[2 * m]), 1 - (2 * bits[(2 * m) + 1])) * MathF.Sqrt(0.5f))];
    }
}

/// <summary>
/// Estimates one port's channel from the reference signals of one subframe: smoothed over neighbours and interpolated
/// in frequency, then interpolated in time. It also measures what the receiver's loops need.
/// </summary>
internal sealed class PortEstimator(LteCell cell, ReferenceSignals references, int port)
{
    private const int Spacing = 6;

    private readonly int[] _symbols = [.. Enumerable.Range(0, cell.Symbols).Where(symbol => cell.FirstReference(port, symbol) is not null)];
    private readonly Iq[][] _raw = [.. Enumerable.Range(0, 4).Select(_ => new Iq[2 * cell.ResourceBlocks])];
    private readonly Iq[] _smooth = new Iq[2 * cell.ResourceBlocks];

    /// <summary>By resource element.</summary>
    public Iq[] Channel { get; } = new Iq[cell.Symbols * cell.Subcarriers];

    /// <summary>Of a reference signal, without the noise.</summary>
    public float Power { get; private set; }

    /// <summary>In a resource element.</summary>
    public float Noise { get; private set; }

    /// <summary>How many samples late the subframe was.</summary>
    public double Delay { get; private set; }

    /// <summary>How far above its expected place the carrier was; null if the subframe was too short to say.</summary>
    public double? FrequencyHz { get; private set; }

    public void Estimate(ReadOnlySpan<Iq> elements, int subframe, int symbols)
    {
        (int count, int rows) = (_smooth.Length, 0);
        (Iq across, Iq along, float total, float residual) = (default, default, 0, 0);
        for (; rows < _symbols.Length && _symbols[rows] < symbols; rows++)
        {
            (int symbol, Iq[] raw) = (_symbols[rows], _raw[rows]);
            int first = cell.FirstReference(port, symbol)!.Value;
            ReadOnlySpan<Iq> known = references.Of(subframe, symbol);
            for (int m = 0; m < count; m++)
                raw[m] = elements[(symbol * cell.Subcarriers) + first + (Spacing * m)] * known[m].Conjugate;
            total += Signal.Energy(raw);
            across += Signal.Correlate(raw.AsSpan(1), raw.AsSpan(0, count - 1));
            along += rows >= 2 ? Signal.Correlate(raw, _raw[rows - 2]) : default;

            for (int m = 0; m < count; m++)
            {
                _smooth[m] = (raw[Math.Max(0, m - 1)] + raw[m] + raw[Math.Min(count - 1, m + 1)]) * (1f / 3);
                residual += m > 0 && m < count - 1 ? (raw[m] - _smooth[m]).Power : 0;
            }

            Span<Iq> row = Row(symbol);
            for (int k = 0; k < row.Length; k++)
            {
                int m = Math.Clamp((k - first) / Spacing, 0, count - 2);
                row[k] = _smooth[m] + ((_smooth[m + 1] - _smooth[m]) * Math.Clamp((float)(k - first - (Spacing * m)) / Spacing, 0, 1));
            }
        }

        // The mean of three leaves two thirds of the noise in the residual.
        Noise = 1.5f * residual / (rows * (count - 2));
        Power = Math.Max(0, (total / (rows * count)) - Noise);
        Delay = -across.Phase / Math.Tau / Spacing * cell.FftSize;
        FrequencyHz = rows > 2 ? along.Phase / Math.Tau / 0.5e-3 : null;
        for (int symbol = 0, next = 0; symbol < symbols; symbol++)
        {
            if (next < rows && symbol == _symbols[next])
            {
                next++;
                continue;
            }

            (int before, int after) = (_symbols[Math.Max(0, next - 1)], _symbols[Math.Min(next, rows - 1)]);
            TensorPrimitives.Lerp(Iq.Floats(Row(before)), Iq.Floats(Row(after)), after > before ? (float)(symbol - before) / (after - before) : 0, Iq.Floats(Row(symbol)));
        }
    }

    private Span<Iq> Row(int symbol) => Channel.AsSpan(symbol * cell.Subcarriers, cell.Subcarriers);
}

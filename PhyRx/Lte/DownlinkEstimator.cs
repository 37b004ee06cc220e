using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrStack.Air.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Lte;

/// <summary>
/// Estimates each port's channel to one antenna from the reference signals of one subframe, by Wiener filters in frequency
/// and then in time. The Doppler spread follows from how far the channel moves in a slot. It also measures what the
/// receiver's loops need.
/// </summary>
internal sealed class DownlinkEstimator(LteCell cell, ReferenceSignals references)
{
    private const int Spacing = 6, Rows = PilotFit.Rows;
    private const double SlotSeconds = 0.5e-3, LeastDopplerHz = 40;

    private readonly PilotFit _fit = new(Spacing, 2 * cell.ResourceBlocks, cell.Ports);
    private readonly int[][] _symbols = [.. Enumerable.Range(0, cell.Ports).Select(port => Enumerable.Range(0, cell.Symbols).Where(symbol => cell.FirstReference(port, symbol) is not null).ToArray())];
    private readonly Aligned<Iq>[] _channels = [.. Enumerable.Range(0, cell.Ports).Select(_ => new Aligned<Iq>(cell.Symbols * cell.Subcarriers))];
    private readonly Iq[] _wide = new Iq[Rows * cell.Subcarriers];
    private readonly double[] _system = new double[Rows * (Rows + cell.Symbols)], _correlation = new double[cell.Symbols];
    private readonly float[] _powers = new float[cell.Ports];

    /// <summary>Of port 0's reference signal, without the noise.</summary>
    public float Power => _powers[0];

    /// <summary>In a resource element.</summary>
    public float Noise => _fit.Noise;

    /// <summary>How many samples late the subframe was.</summary>
    public double Delay => -_fit.Slope * cell.FftSize;

    /// <summary>How far above its expected place the carrier was; null if the subframe was too short to say.</summary>
    public double? FrequencyHz { get; private set; }

    /// <summary>
    /// A slot cannot tell frequencies apart that differ by 2 kHz, but the symbols within it can. This is what they turn by
    /// beyond what <see cref="FrequencyHz"/> explains: nothing if that is right, and <see cref="AliasTurns"/> for each 2 kHz more.
    /// </summary>
    public Iq Residue { get; private set; }

    public double AliasTurns => (double)_symbols[0][1] / cell.SymbolsPerSlot;

    /// <summary>How many ports there seem to be, from whose reference signals are within 6 dB of port 0's.</summary>
    public int PortsShown => _powers switch
    {
        [_, _, var third, var fourth] when third + fourth > Power / 2 => 4,
        [_, var second, ..] when second > Power / 4 => 2,
        _ => 1,
    };

    private int Count => 2 * cell.ResourceBlocks;

    /// <summary>By resource element.</summary>
    public ReadOnlySpan<Iq> Channel(int port) => _channels[port].Span;

    public void Estimate(ReadOnlySpan<Iq> elements, int subframe, int symbols)
    {
        int allRows = 0;
        for (int port = 0; port < cell.Ports; port++)
        {
            Span<Iq> raw = _fit.Raw(port);
            raw.Clear();
            for (int row = 0, rows = RowsIn(port, symbols); row < rows; row++, allRows++)
            {
                int symbol = _symbols[port][row];
                ReadOnlySpan<Iq> known = references.Of(subframe, symbol), heard = elements[((symbol * cell.Subcarriers) + cell.FirstReference(port, symbol)!.Value)..];
                for (int m = 0; m < known.Length; m++)
                    raw[(Rows * m) + row] = heard[Spacing * m] * known[m].Conjugate;
            }
        }

        _fit.Fit(Count, cell.Ports, allRows, (float)allRows / cell.Ports);
        (Iq along, Iq within, float moved, int pairs) = (default, default, 0, 0);
        for (int port = 0; port < cell.Ports; port++)
        {
            // Rows two apart have the same subcarriers, a slot later.
            ReadOnlySpan<Iq> smooth = _fit.Smooth(port);
            int rows = RowsIn(port, symbols);
            _powers[port] = Math.Max(0, (Signal.Energy(_fit.Raw(port)) / (rows * Count)) - Noise);
            Iq staggered = default;
            for (int at = 0; port < 2 && rows > 1 && at < smooth.Length; at += 2)
                staggered += smooth[at + 1] * smooth[at].Conjugate;
            within += port > 1 ? default : staggered * Iq.FromTurns(_fit.Slope * (cell.FirstReference(port, 0)!.Value - cell.FirstReference(port, _symbols[0][1])!.Value));
            for (int row = 2; row < rows; row++, pairs += Count)
            {
                for (int at = row; at < smooth.Length; at += Rows)
                    (along, moved) = (along + (smooth[at] * smooth[at - 2].Conjugate), moved + (smooth[at] - smooth[at - 2]).Power);
            }
        }

        // Rows a slot apart differ by (2π·f·t)²/3 of the power under a flat Doppler spectrum up to f, and by twice
        // their error. More than that is taken off, so that noise does not pass for movement.
        FrequencyHz = pairs > 0 ? along.Phase / Math.Tau / SlotSeconds : null;
        Residue = within * Iq.FromTurns(-along.Phase / Math.Tau * AliasTurns);
        double dopplerHz = Math.Sqrt(3 * Math.Max(0, (moved / Math.Max(1, pairs)) - (3.5 * _fit.Error)) / _fit.BelievedPower) / (Math.Tau * SlotSeconds);
        for (int distance = 0; distance < symbols; distance++)
            _correlation[distance] = Wiener.Flat((dopplerHz > LeastDopplerHz ? Math.Min(dopplerHz, 1000) : LeastDopplerHz) * distance * SlotSeconds / cell.SymbolsPerSlot);
        for (int port = 0; port < cell.Ports; port++)
            Fill(port, symbols);
    }

    private int RowsIn(int port, int symbols) => _symbols[port].AsSpan().IndexOfAnyInRange(symbols, int.MaxValue) is >= 0 and int first ? first : _symbols[port].Length;

    private void Fill(int port, int symbols)
    {
        (int rows, int[] places) = (RowsIn(port, symbols), _symbols[port]);
        int width = rows + symbols;
        for (int row = 0; row < rows; row++)
        {
            Widen(_fit.Smooth(port)[row..], cell.FirstReference(port, places[row])!.Value, _wide.AsSpan(row * cell.Subcarriers, cell.Subcarriers));
            for (int column = 0; column < width; column++)
                _system[(row * width) + column] = _correlation[Math.Abs(places[row] - (column < rows ? places[column] : column - rows))];
            _system[row * (width + 1)] += Math.Clamp(_fit.Error / _fit.BelievedPower, 1e-5, 1e5);
        }

        Wiener.Solve(_system.AsSpan(0, rows * width), rows);
        Span<float> weights = stackalloc float[Rows];
        _wide.AsSpan(rows * cell.Subcarriers).Clear();
        for (int symbol = 0; symbol < symbols; symbol++)
        {
            for (int row = 0; row < rows; row++)
                weights[row] = (float)_system[(row * width) + rows + symbol];
            VectorWidth.Best.Run(new Blend(Iq.Floats(_wide.AsSpan()), weights, Iq.Floats(_channels[port].Span.Slice(symbol * cell.Subcarriers, cell.Subcarriers))));
        }
    }

    // Draws straight lines between one row's estimates, and puts the slope back.
    private void Widen(ReadOnlySpan<Iq> smooth, int first, Span<Iq> wide)
    {
        var ramp = Vector256.Create(0f, 0, 1, 1, 2, 2, 3, 3) / Spacing;
        Span<float> floats = Iq.Floats(wide);
        for (int m = 0; m < Count - 1; m++)
        {
            Vector256<float> from = Vector256.Create(Unsafe.BitCast<Iq, double>(smooth[Rows * m])).AsSingle(), rise = Vector256.Create(Unsafe.BitCast<Iq, double>(smooth[Rows * (m + 1)])).AsSingle() - from;
            Vector256.MultiplyAddEstimate(rise, ramp, from).CopyTo(floats[(2 * (first + (Spacing * m)))..]);
            Vector256.MultiplyAddEstimate(rise, ramp + Vector256.Create(2f / Spacing), from).CopyTo(floats[(2 * (first + (Spacing * m) + 2))..]);
        }

        for (int k = 0; k < Spacing; k++)
        {
            (int at, int m) = k < first ? (k, 0) : (wide.Length - Spacing + k, Count - 2);
            wide[at] = smooth[Rows * m] + ((smooth[Rows * (m + 1)] - smooth[Rows * m]) * ((at - first - (Spacing * m)) * (1f / Spacing)));
        }

        if (_fit.SlopeTaken != 0)
            Mixer.Mix(wide, wide, -_fit.SlopeTaken * first, _fit.SlopeTaken);
    }

    // The weighted sum of four rows. The last vector may overlap the one before.
    private readonly ref struct Blend(ReadOnlySpan<float> rows, ReadOnlySpan<float> weights, Span<float> sum) : IKernel
    {
        private readonly ReadOnlySpan<float> _rows = rows, _weights = weights;
        private readonly Span<float> _sum = sum;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float rows = ref MemoryMarshal.GetReference(_rows), sum = ref MemoryMarshal.GetReference(_sum);
            T a = T.Broadcast(_weights[0]), b = T.Broadcast(_weights[1]), c = T.Broadcast(_weights[2]), d = T.Broadcast(_weights[3]);
            for (nint next = 0, length = _sum.Length; next < length; next += T.Count)
            {
                nint n = Math.Min(next, length - T.Count);
                (T.MultiplyAdd(T.Load(in rows, n), a, T.Load(in rows, n + length) * b) + T.MultiplyAdd(T.Load(in rows, n + (2 * length)), c, T.Load(in rows, n + (3 * length)) * d)).Store(ref sum, n);
            }
        }
    }
}

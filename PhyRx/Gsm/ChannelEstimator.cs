using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>
/// Estimates eight symbol-spaced taps by least squares, then drops what the data do not support: the taps are taken
/// apart into the pulse itself and ever more remote echoes of it, and each part is kept only as far as it stands above
/// the estimate's own noise. A clean channel so costs about one unknown, and a dispersive one gets all eight.
/// </summary>
internal sealed class ChannelEstimator
{
    public const int Taps = 8;

    /// <summary>The tap of the strongest path.</summary>
    public const int MainTap = 3;

    // Each echo's delay in symbols, and the multiple of the estimate's variance that it must exceed.
    private static readonly (double Delay, float Threshold)[] Echoes = [(0, 0), (0.3, 1), (-0.6, 2), (1.5, 3), (-1.5, 4), (2.7, 5), (-2.7, 6), (3.9, 6)];
    private static readonly float[] Shapes = Orthonormalise();
    private static readonly float[] Transposed = [.. Enumerable.Range(0, Taps * Taps).Select(n => Shapes[(n % Taps * Taps) + (n / Taps)])];
    private static readonly Vector256<float> Thresholds = Vector256.Create(Echoes.Select(echo => echo.Threshold).ToArray());

    // The normal equations: eight columns of the matrix, then the real and the imaginary right-hand side.
    private readonly Vector256<float>[] _system = new Vector256<float>[Taps + 2];
    private readonly float[] _gram = new float[(2 * Taps) - 1];
    private readonly Iq[] _taps = new Iq[Taps];

    /// <summary>samples[k + l] holds Response[l]·symbols[k].</summary>
    public ReadOnlySpan<Iq> Response => _taps;

    private Span<float> Real => MemoryMarshal.Cast<Vector256<float>, float>(_system.AsSpan(Taps, 1));

    private Span<float> Imaginary => MemoryMarshal.Cast<Vector256<float>, float>(_system.AsSpan(Taps + 1, 1));

    /// <param name="samples">Seven more than there are symbols.</param>
    /// <param name="symbols">The expected value of each ±j^k.</param>
    public void Fit(ReadOnlySpan<Iq> samples, ReadOnlySpan<Iq> symbols)
    {
        // Turned back by a quarter for each tap, the matrix is real.
        Span<float> real = Real, imaginary = Imaginary;
        for (int l = 0; l < Taps; l++)
        {
            (real[l], imaginary[l]) = Signal.Correlate(samples.Slice(l, symbols.Length), symbols).Turned(-l);
            _gram[Taps - 1 + l] = _gram[Taps - 1 - l] = l == 0 ? symbols.Length : Signal.Correlate(symbols[l..], symbols[..^l]).Turned(-l).I;
        }

        Solve();
        for (int l = 0; l < Taps; l++)
            (real[l], imaginary[l]) = _taps[l] = new Iq(real[l], imaginary[l]).Turned(l);
    }

    /// <param name="variance">The error variance of each fitted tap.</param>
    public void Prune(float variance)
    {
        Vector256<float> real = Combine(Transposed, Real), imaginary = Combine(Transposed, Imaginary);
        Vector256<float> power = (real * real) + (imaginary * imaginary), floor = Thresholds * variance;
        Vector256<float> kept = Vector256.GreaterThan(power, floor) & (Vector256<float>.One - (floor / power));
        (_system[Taps], _system[Taps + 1]) = (real * kept, imaginary * kept);
        (_system[Taps], _system[Taps + 1]) = (Combine(Shapes, Real), Combine(Shapes, Imaginary));
        Span<float> reals = Real, imaginaries = Imaginary;
        for (int l = 0; l < Taps; l++)
            _taps[l] = new(reals[l], imaginaries[l]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Combine(ReadOnlySpan<float> rows, ReadOnlySpan<float> weights)
    {
        Vector256<float> sum = default;
        for (int i = 0; i < Taps; i++)
            sum += Vector256.Create(rows[(i * Taps)..]) * weights[i];
        return sum;
    }

    // Gauss-Jordan elimination, a column at a time. The matrix is positive definite, so it needs no pivoting.
    private void Solve()
    {
        Span<Vector256<float>> columns = _system;
        ReadOnlySpan<float> cells = MemoryMarshal.Cast<Vector256<float>, float>(columns);
        for (int k = 0; k < Taps; k++)
            columns[k] = Vector256.Create<float>(_gram.AsSpan(Taps - 1 - k));
        for (int k = 0; k < Taps; k++)
        {
            Vector256<float> unit = Vector256.Equals(Vector256<float>.Indices, Vector256.Create((float)k)) & Vector256<float>.One;
            Vector256<float> factors = (columns[k] - unit) / cells[(k * Taps) + k];
            for (int j = k + 1; j < columns.Length; j++)
                columns[j] -= factors * cells[(j * Taps) + k];
        }
    }

    private static float[] Orthonormalise()
    {
        List<double[]> basis = [];
        foreach ((double delay, _) in Echoes)
        {
            double[] shape = [.. Enumerable.Range(0, Taps).Select(l => ChannelFilter.Pulse(l - MainTap - delay))];
            foreach (double[] earlier in basis)
            {
                double overlap = shape.Zip(earlier, (a, b) => a * b).Sum();
                shape = [.. shape.Zip(earlier, (a, b) => a - (overlap * b))];
            }

            double length = Math.Sqrt(shape.Sum(x => x * x));
            basis.Add([.. shape.Select(x => x / length)]);
        }

        return [.. basis.SelectMany(shape => shape).Select(x => (float)x)];
    }
}

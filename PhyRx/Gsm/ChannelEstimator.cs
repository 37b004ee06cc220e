using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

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

    // Each part of the taps, and then zeros.
    private readonly float[] _real = new float[2 * Taps], _imaginary = new float[2 * Taps];

    /// <summary>The taps as <see cref="BurstSamples"/> sees them, each turned back by a quarter more than the last.</summary>
    public ReadOnlySpan<float> Real => _real.AsSpan(0, Taps);

    public ReadOnlySpan<float> Imaginary => _imaginary.AsSpan(0, Taps);

    public float Energy => Overlap(0);

    private static Vector256<float> Cosines => Vector256.Create(1f, 0, -1, 0, 1, 0, -1, 0);

    private static Vector256<float> Sines => Vector256.Create(0f, 1, 0, -1, 0, 1, 0, -1);

    /// <summary>The real part of the taps' correlation with themselves, which is how much symbols so far apart disturb each other.</summary>
    public float Overlap(int lag) => Vector256.Sum((Vector256.Create(Real) * Vector256.Create(_real, lag)) + (Vector256.Create(Imaginary) * Vector256.Create(_imaginary, lag)));

    /// <param name="samples">The burst.</param>
    /// <param name="first">Where in it the symbols start.</param>
    /// <param name="padded">The expected value of each.</param>
    /// <returns>Their energy.</returns>
    public float Fit(BurstSamples samples, int first, float[] padded)
    {
        (_system[Taps], _system[Taps + 1], Vector256<float> own) = samples.Correlate(first, padded);
        Vector256<float> lags = own.WithElement(0, padded.Length - BurstSamples.Padding);
        Vector256.Shuffle(lags, Vector256.Create(7, 6, 5, 4, 3, 2, 1, 0)).CopyTo(_gram);
        lags.CopyTo(_gram, Taps - 1);
        Solve();
        _system[Taps].CopyTo(_real);
        _system[Taps + 1].CopyTo(_imaginary);
        return own.ToScalar();
    }

    /// <param name="variance">The error variance of each fitted tap.</param>
    public void Prune(float variance)
    {
        // The pulse's shapes are real once the taps have their turns again.
        Vector256<float> real = Vector256.Create(Real), imaginary = Vector256.Create(Imaginary);
        (real, imaginary) = (Combine(Transposed, (real * Cosines) - (imaginary * Sines)), Combine(Transposed, (imaginary * Cosines) + (real * Sines)));
        Vector256<float> power = (real * real) + (imaginary * imaginary), floor = Thresholds * variance;
        Vector256<float> kept = Vector256.GreaterThan(power, floor) & (Vector256<float>.One - (floor / power));
        (real, imaginary) = (Combine(Shapes, real * kept), Combine(Shapes, imaginary * kept));
        ((real * Cosines) + (imaginary * Sines)).CopyTo(_real);
        ((imaginary * Cosines) - (real * Sines)).CopyTo(_imaginary);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Combine(float[] rows, Vector256<float> weights)
    {
        Vector256<float> sum = default;
        for (int i = 0; i < Taps; i++)
            sum += Vector256.Create(rows, i * Taps) * weights[i];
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

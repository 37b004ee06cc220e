namespace SdrStack.Radio.Dsp;

/// <summary>Least-mean-square weights for estimating a process from noisy samples of it.</summary>
internal static class Wiener
{
    /// <summary>Solves in place by Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting.</summary>
    /// <param name="system">A row for each sample: its covariance with each sample, noise included, and then with each wanted value.</param>
    /// <param name="samples">How many rows. On return, the columns after that many hold each wanted value's weights.</param>
    public static void Solve(Span<double> system, int samples)
    {
        int width = system.Length / samples;
        for (int pivot = 0; pivot < samples; pivot++)
        {
            Span<double> top = system.Slice(pivot * width, width);
            System.Numerics.Tensors.TensorPrimitives.Divide(top, top[pivot], top);
            for (int row = 0; row < samples; row++)
            {
                Span<double> other = system.Slice(row * width, width);
                if (row != pivot)
                    System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(top, -other[pivot], other, other);
            }
        }
    }

    /// <summary>The correlation of a process whose spectrum is flat, at a distance in cycles of its highest frequency.</summary>
    public static double Flat(double cycles) => Filters.Sinc(2 * cycles);
}

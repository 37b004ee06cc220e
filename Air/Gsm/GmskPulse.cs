namespace SdrStack.Air.Gsm;

/// <summary>GMSK with BT = 0.3. Time is in symbols from the pulse's centre.</summary>
internal static class GmskPulse
{
    /// <summary>The pulse is cut off this far from its centre, where less than 1e-6 of its area is left.</summary>
    public const double HalfLength = 2.5;

    private static readonly double Sigma = Math.Sqrt(Math.Log(2)) / (Math.Tau * 0.3);

    /// <summary>How much of its quarter turn a symbol has made by time t, from 0 to 1.</summary>
    public static double Phase(double t)
    {
        if (Math.Abs(t) >= HalfLength)
            return t > 0 ? 1 : 0;

        // A ramp one symbol long, smoothed by the Gaussian.
        const int Steps = 400;
        double sum = 0, weights = 0;
        for (int n = -Steps; n <= Steps; n++)
        {
            double u = 6.0 * n / Steps, weight = Math.Exp(-u * u / 2);
            sum += weight * Math.Clamp(t - (u * Sigma) + 0.5, 0, 1);
            weights += weight;
        }

        return sum / weights;
    }

    /// <summary>Laurent's main pulse. GMSK is, to 99.6% of its energy, these pulses times ±j^k.</summary>
    public static double Linear(double t)
    {
        double product = Math.Abs(t) < 3 ? 1 : 0;
        for (int i = -2; i <= 2 && product > 0; i++)
        {
            double u = t + i;
            product *= Math.Sin(Math.PI / 2 * Phase(HalfLength - Math.Abs(u)));
        }

        return product;
    }
}

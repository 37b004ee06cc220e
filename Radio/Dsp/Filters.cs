namespace SdrStack.Radio.Dsp;

/// <summary>Impulse responses in continuous time, for building filters at set-up.</summary>
internal static class Filters
{
    /// <summary>A sinc of unit gain under a Kaiser window that is <paramref name="length"/> long.</summary>
    public static double LowPass(double t, double cutoff, double length) => 2 * cutoff * Sinc(2 * cutoff * t) * Kaiser(t, length, 6.8);

    /// <summary>The root-raised-cosine pulse, with <paramref name="t"/> in symbols. Its area is 1.</summary>
    public static double RootRaisedCosine(double t, double rollOff)
    {
        // As a sum of sincs it has no singular points.
        double Edge(double sign) => Math.Cos(Math.PI * (t + (sign / 4))) * Sinc((rollOff * t) + (sign / 4));
        return ((1 - rollOff) * Sinc((1 - rollOff) * t)) + (rollOff * (Edge(1) + Edge(-1)));
    }

    public static double Kaiser(double t, double length, double beta)
    {
        double x = 2 * t / length;
        return Math.Abs(x) > 1 ? 0 : BesselI0(beta * Math.Sqrt(1 - (x * x))) / BesselI0(beta);
    }

    public static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);

    private static double BesselI0(double x)
    {
        double sum = 1, term = 1;
        for (int k = 1; term > 1e-10 * sum; k++)
        {
            term *= x * x / (4.0 * k * k);
            sum += term;
        }

        return sum;
    }
}

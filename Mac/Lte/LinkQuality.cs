using SdrStack.Air.Lte;

namespace SdrStack.Mac.Lte;

/// <summary>Link adaptation for one direction: the measured SNR, and a correction that steers first transmissions to 10% errors.</summary>
internal sealed class LinkQuality
{
    // How far our turbo code and QAM lie from Shannon's bound, to within half a decibel over all schemes.
    private const double GapDb = 2.6, StepDb = 0.03, Target = 0.1;

    private double _correctionDb;

    public double SnrDb { get; private set; }

    /// <summary>The bits that a resource element should now carry.</summary>
    public double Efficiency => Capacity(SnrDb + _correctionDb);

    // TS 36.213 table 7.2.3-1, with a guess for "out of range".
    private static ReadOnlySpan<double> CqiEfficiencies => [0.08, 0.1523, 0.2344, 0.377, 0.6016, 0.877, 1.1758, 1.4766, 1.9141, 2.4063, 2.7305, 3.3223, 3.9023, 4.5234, 5.1152, 5.5547];

    public static int Cqi(double snrDb) => CqiEfficiencies.BinarySearch(Capacity(snrDb)) is int found && found < 0 ? Math.Max(0, ~found - 1) : found;

    /// <summary>The highest scheme that puts no more than so many bits on a resource element; the lowest if none does.</summary>
    /// <param name="efficiency">Those bits.</param>
    /// <param name="column">Of the size table.</param>
    /// <param name="elements">How many there are.</param>
    /// <param name="uplink">Which table of schemes.</param>
    /// <param name="highest">A limit.</param>
    /// <returns>Null if even the lowest has too high a code rate.</returns>
    public static (int Mcs, int Octets)? Scheme(double efficiency, int column, int elements, bool uplink, int highest = TransportSizes.LargestMcs)
    {
        for (int mcs = highest; mcs >= 0; mcs--)
        {
            (int bitsPerSymbol, int index) = uplink ? TransportSizes.Uplink(mcs) : TransportSizes.Downlink(mcs);
            int bits = TransportSizes.Of(index, column);
            if (Assignment.Fits(bits, bitsPerSymbol * elements) && (mcs == 0 || bits + 24 <= efficiency * elements))
                return (mcs, bits / 8);
        }

        return null;
    }

    public void Reset(double snrDb) => (SnrDb, _correctionDb) = (snrDb, 0);

    /// <summary>A report stands for the middle of its step.</summary>
    public void OnCqi(int cqi) => SnrDb = (10 * Math.Log10(double.Exp2M1(CqiEfficiencies[cqi]))) + GapDb + 0.9;

    public void OnSnr(double snrDb) => SnrDb += 0.5 * (snrDb - SnrDb);

    public void OnFirstTransmission(bool passed) => _correctionDb = Math.Clamp(_correctionDb + (passed ? StepDb : -StepDb * (1 - Target) / Target), -12, 2);

    private static double Capacity(double snrDb) => Math.Log2(1 + Math.Pow(10, (snrDb - GapDb) / 10));
}

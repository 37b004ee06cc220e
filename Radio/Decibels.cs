namespace SdrStack.Radio;

/// <summary>Conversions between decibels and plain ratios.</summary>
internal static class Decibels
{
    public static double ToPower(double db) => Math.Pow(10, db / 10);

    public static double ToAmplitude(double db) => Math.Pow(10, db / 20);

    /// <summary>Stops at −300 dB, so that silence still gives a number that JSON can hold.</summary>
    public static double FromPower(double ratio) => 10 * Math.Log10(Math.Max(ratio, 1e-30));
}

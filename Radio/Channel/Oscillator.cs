namespace SdrStack.Radio.Channel;

/// <summary>A station's one reference, whose error moves its carrier and its sample clock alike.</summary>
/// <param name="Ppm">How fast it runs at true time zero.</param>
/// <param name="DriftPpmPerSecond">How that changes.</param>
/// <param name="StartSeconds">The true time of the station's sample zero.</param>
internal readonly record struct Oscillator(double Ppm = 0, double DriftPpmPerSecond = 0, double StartSeconds = 0)
{
    /// <summary>The seconds that this clock has gained by a true time.</summary>
    public double Gain(double seconds) => 1e-6 * seconds * (Ppm + (DriftPpmPerSecond * seconds / 2));

    /// <summary>What the station's clock shows at a true time.</summary>
    public double Local(double seconds) => seconds + Gain(seconds) - StartSeconds;

    /// <summary>The inverse of <see cref="Local"/>.</summary>
    public double True(double localSeconds)
    {
        double elapsed = localSeconds + StartSeconds, rate = 1 + (1e-6 * Ppm);
        return 2 * elapsed / (rate + Math.Sqrt((rate * rate) + (2e-6 * DriftPpmPerSecond * elapsed)));
    }
}

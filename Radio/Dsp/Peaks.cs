namespace SdrStack.Radio.Dsp;

internal static class Peaks
{
    /// <summary>Where the parabola through three evenly spaced values peaks, in steps from the middle one; 0 if it has no peak.</summary>
    public static double Between(double before, double centre, double after, double limit = 1) =>
        (2 * centre) - before - after is > 0 and double curve ? Math.Clamp((after - before) / (2 * curve), -limit, limit) : 0;
}

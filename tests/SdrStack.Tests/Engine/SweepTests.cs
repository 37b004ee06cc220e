using SdrStack.Lab.Sweeps;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Engine;

public class SweepTests : Sandbox
{
    [Fact]
    public void AResultDependsOnTheSeedAndNotOnTheCores()
    {
        Assert.Equal(Coins(new(1, false) { Threads = 1 }).Points, Coins(new(1, false) { Threads = 7 }).Points);
        Assert.NotEqual(Coins(new(1, false)).Points, Coins(new(2, false)).Points);
    }

    [Fact]
    public void APointStopsOnItsErrorsOrItsBudget() => Assert.Equal([1000, 3000, 16_000], Coins(new(1, false)).Points.Select(point => point.Trials));

    [Fact]
    public void IntervalsAreWilsons()
    {
        Assert.Equal((0.0552, 0.1744), (Math.Round(new Point(0, 100, 10).Low, 4), Math.Round(new Point(0, 100, 10).High, 4)));
        Assert.Equal((0, 0.037), (new Point(0, 100, 0).Low, Math.Round(new Point(0, 100, 0).High, 4)));
    }

    [Fact]
    public void ACrossingIsReadOnTheLogarithmAndNeverMadeUp()
    {
        Curve curve = new("c", [new(1, 1000, 1000), new(3, 1000, 10)]);
        Assert.Equal(2, curve.Crossing(0.1).Value, 1e-9);
        Assert.Null(curve.Crossing(0.001));
    }

    [Fact]
    public void GsmSensitivityLiesBetweenTheIdealAndTheTarget()
    {
        var result = Run("sweep", "gsm-sensitivity", "--quick", "--json", "--csv", In("a.csv"), "--plot", In("a.png")).Expect(0);
        Assert.InRange((double)result["figures"]["cs1SnrDb"], -0.2, 1.5);

        // CS-4 is uncoded: 444 bits of BPSK all arrive 90% of the time at 7.9 dB.
        Assert.InRange((double)result["figures"]["cs4SnrDb"], 7.7, 8.7);
        Assert.Equal(1 + result["curves"].AsArray().Sum(curve => curve["points"].AsArray().Count), File.ReadAllLines(In("a.csv")).Length);
        Assert.Equal("PNG"u8, File.ReadAllBytes(In("a.png")).AsSpan(1, 3));
    }

    private static Curve Coins(Sweep sweep) => sweep.Measure("coins", [0.5, 0.04, 0.0001], new(100, 16_000), (double chance, Prng random) => new(1, random.NextDouble() < chance ? 1 : 0));
}

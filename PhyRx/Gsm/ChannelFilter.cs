using SdrStack.Air.Gsm;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>
/// Takes a carrier from four samples a symbol to one. It is close to root-Nyquist, so the noise stays white and almost
/// none of the signal is lost, whatever the timing.
/// </summary>
internal static class ChannelFilter
{
    private const int Symbols = 8;
    private const double RollOff = 0.35, Bandwidth = 0.9;

    public static Interpolator Filter { get; } =
        new(t => Response(t / GsmTiming.SamplesPerSymbol) / GsmTiming.SamplesPerSymbol, Symbols * GsmTiming.SamplesPerSymbol, 16);

    // The linear pulse every quarter symbol, from −3 to 3.
    private static readonly double[] Transmitted = [.. Enumerable.Range(-12, 25).Select(n => GmskPulse.Linear(n / 4.0))];

    /// <summary>One GMSK symbol as it leaves the filter, t symbols from its peak.</summary>
    public static double Pulse(double t) => Transmitted.Select((value, n) => value * Response(t - ((n - 12) / 4.0))).Sum() / 4;

    private static double Response(double t) => Bandwidth * Filters.RootRaisedCosine(Bandwidth * t, RollOff) * Filters.Kaiser(t, Symbols, 2.5);
}

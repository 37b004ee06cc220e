using SdrStack.Air.Gsm;
using SdrStack.PhyRx.Gsm;

namespace SdrStack.Stations.Gsm;

/// <summary>A stream that holds several carriers. The uplink's lies a duplex distance below, so offsets are the same in both.</summary>
/// <param name="Rate">Samples a second.</param>
/// <param name="CentreHz">The middle of the downlink's.</param>
/// <param name="Broadcast">The carrier on which the cell is found.</param>
internal sealed record WideStream(double Rate, double CentreHz, GsmCarrier Broadcast)
{
    /// <summary>The widest that a carrier can lie: its own width, anywhere in the search range.</summary>
    public const double CarrierWidth = (2 * ToneSpectrum.RangeHz) + GsmTiming.SymbolRate;

    /// <summary>The share of the rate that carriers may fill. The rest is left to the radio's filters.</summary>
    public const double UsableShare = 0.75;

    /// <summary>The least rate that holds carriers this many hertz apart.</summary>
    public static double LeastRate(double spanHz) => (spanHz + CarrierWidth) / UsableShare;

    public bool Holds(int arfcn) => LeastRate(2 * Math.Abs(OffsetHz(arfcn))) <= Rate;

    /// <summary>Where a carrier lies, less the frequency error that is seen on the broadcast carrier. An oscillator's error stretches the way between them.</summary>
    public double OffsetHz(int arfcn, double errorHz = 0)
    {
        double hz = (Broadcast with { Arfcn = arfcn }).DownlinkHz;
        return hz - CentreHz + (errorHz * ((hz / Broadcast.DownlinkHz) - 1));
    }
}

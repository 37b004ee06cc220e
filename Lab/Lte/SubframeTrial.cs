using SdrStack.Air.Lte;
using SdrStack.PhyRx.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>A downlink's two ends, with a <see cref="TrialChannel"/> between them.</summary>
/// <param name="cell">What is sent.</param>
/// <param name="assumed">What the receiver takes it for.</param>
/// <param name="snrDb">The channel's.</param>
/// <param name="random">Likewise.</param>
/// <param name="antennas">The receiver's.</param>
internal sealed class SubframeTrial(LteCell cell, LteCell assumed, double snrDb, Prng random, int antennas = 1)
{
    public SubframeBuilder Builder { get; } = new(cell);

    public TrialChannel Channel { get; } = new(cell, cell.Ports, antennas, snrDb, random);

    public ResourceGrid Grid { get; } = new(assumed, antennas);

    /// <summary>Sends what is in the builder.</summary>
    /// <param name="subframe">Its number.</param>
    /// <param name="milliseconds">The time, for the fading.</param>
    public ResourceGrid Carry(int subframe, int milliseconds = 0)
    {
        for (int port = 0; port < cell.Ports; port++)
            Builder.Modulate(port, Channel.Sent[port]);
        Channel.Carry(milliseconds, (history, start, antenna) => Grid.Receive(history, start, 0, subframe, cell.DownlinkSymbols(subframe), antenna));
        return Grid;
    }
}

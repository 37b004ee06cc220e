using SdrStack.Air.Lte;
using SdrStack.PhyRx.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;

namespace SdrStack.Lab.Lte;

/// <summary>
/// Carries single subframes as samples through a channel and white noise. The receiver is given the timing and the
/// frequency, and estimates the channel and the noise from the one subframe.
/// </summary>
/// <param name="cell">What is sent.</param>
/// <param name="assumed">What the receiver takes it for.</param>
/// <param name="snrDb">A resource element's energy over the noise in its subcarrier, on each antenna.</param>
/// <param name="random">For phases and noise.</param>
/// <param name="antennas">The receiver's.</param>
internal sealed class SubframeTrial(LteCell cell, LteCell assumed, double snrDb, Prng random, int antennas = 1)
{
    private readonly SampleHistory _history = new(cell.FftSize, cell.SubframeSamples);
    private readonly NoiseSource _noise = new(random);
    private readonly Iq[][] _sent = Streams(cell, cell.Ports), _heard = Streams(cell, antennas);

    public SubframeBuilder Builder { get; } = new(cell);

    public ResourceGrid Grid { get; } = new(assumed, antennas);

    /// <summary>Without one, each port reaches one antenna at a random phase.</summary>
    public MimoChannel? Channel { get; set; }

    /// <summary>Sends what is in the builder.</summary>
    /// <param name="subframe">Its number.</param>
    /// <param name="milliseconds">The time, for the fading.</param>
    public ResourceGrid Carry(int subframe, int milliseconds = 0)
    {
        Array.ForEach(_heard, Array.Clear);
        for (int port = 0; port < cell.Ports; port++)
        {
            Builder.Modulate(port, _sent[port]);
            if (Channel is not null)
                continue;
            Mixer.Mix(_sent[port], _sent[port], random.NextDouble(), 0);
            Signal.Add(_sent[port], _heard[0]);
        }

        Channel?.Carry((long)milliseconds * cell.SubframeSamples, _sent, _heard);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            _noise.Add(_heard[antenna], OfdmModulator.NoisePower(cell, snrDb));
            _heard[antenna].CopyTo(_history.Append(cell.SubframeSamples));
            Grid.Receive(_history, _history.End - cell.SubframeSamples, 0, subframe, cell.DownlinkSymbols(subframe), antenna);
        }

        return Grid;
    }

    private static Iq[][] Streams(LteCell cell, int count) => [.. Enumerable.Range(0, count).Select(_ => new Iq[cell.SubframeSamples])];
}

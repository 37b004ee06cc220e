using SdrStack.Air.Lte;
using SdrStack.PhyRx.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;

namespace SdrStack.Lab.Lte;

/// <summary>
/// Carries single subframes as samples through white noise, each port at a random phase. The receiver is given the
/// timing and the frequency, and estimates the channel and the noise from the one subframe.
/// </summary>
/// <param name="cell">What is sent.</param>
/// <param name="assumed">What the receiver takes it for.</param>
/// <param name="snrDb">A resource element's energy over the noise in its subcarrier.</param>
/// <param name="random">For phases and noise.</param>
internal sealed class SubframeTrial(LteCell cell, LteCell assumed, double snrDb, Prng random)
{
    private readonly ResourceGrid _grid = new(assumed);
    private readonly SampleHistory _history = new(cell.FftSize, cell.SubframeSamples);
    private readonly NoiseSource _noise = new(random);
    private readonly Iq[] _port = new Iq[cell.SubframeSamples];

    public SubframeBuilder Builder { get; } = new(cell);

    /// <summary>Sends what is in the builder.</summary>
    public ResourceGrid Carry(int subframe)
    {
        Span<Iq> heard = _history.Append(cell.SubframeSamples);
        heard.Clear();
        for (int port = 0; port < cell.Ports; port++)
        {
            Builder.Modulate(port, _port);
            Mixer.Mix(_port, _port, random.NextDouble(), 0);
            Signal.Add(_port, heard);
        }

        _noise.Add(heard, SubframeBuilder.NoisePower(cell, snrDb));
        _grid.Receive(_history, _history.End - cell.SubframeSamples, 0, subframe, cell.DownlinkSymbols(subframe));
        return _grid;
    }
}

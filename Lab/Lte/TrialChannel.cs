using SdrStack.Air.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;

namespace SdrStack.Lab.Lte;

/// <summary>Carries single subframes as samples through fading and white noise. A receiver is given their timing and frequency, and estimates all else.</summary>
/// <param name="cell">For the sample rate.</param>
/// <param name="ports">The transmitter's antennas.</param>
/// <param name="antennas">The receiver's.</param>
/// <param name="snrDb">A resource element's energy over the noise in its subcarrier, on each antenna.</param>
/// <param name="random">For phases and noise.</param>
internal sealed class TrialChannel(LteCell cell, int ports, int antennas, double snrDb, Prng random)
{
    private readonly SampleHistory _history = new(cell.FftSize, cell.SubframeSamples);
    private readonly NoiseSource _noise = new(random);
    private readonly Iq[][] _heard = Streams(cell, antennas);
    private MimoChannel? _fading;

    /// <summary>Each port's samples.</summary>
    public Iq[][] Sent { get; } = Streams(cell, ports);

    /// <summary>Draws a new fading channel. Until then, each port reaches one antenna at a random phase.</summary>
    /// <param name="profile">Its name.</param>
    /// <param name="medium">Whether the antennas have medium correlation, and not none.</param>
    public void Fade(string profile, bool medium = false) =>
        _fading = new(FadingProfile.Parse(profile, 1)!, cell.SampleRate, (ports, medium ? 0.3 : 0), (antennas, medium ? 0.9 : 0), cell.SubframeSamples, random);

    /// <param name="milliseconds">The time, for the fading.</param>
    /// <param name="receive">Given each antenna's samples, the subframe's start in them, and the antenna's number.</param>
    public void Carry(int milliseconds, Action<SampleHistory, long, int> receive)
    {
        Array.ForEach(_heard, Array.Clear);
        foreach (Iq[] port in _fading is null ? Sent : [])
        {
            Mixer.Mix(port, port, random.NextDouble(), 0);
            Signal.Add(port, _heard[0]);
        }

        _fading?.Carry((long)milliseconds * cell.SubframeSamples, Sent, _heard);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            _noise.Add(_heard[antenna], OfdmModulator.NoisePower(cell, snrDb));
            _heard[antenna].CopyTo(_history.Append(cell.SubframeSamples));
            receive(_history, _history.End - cell.SubframeSamples, antenna);
        }
    }

    private static Iq[][] Streams(LteCell cell, int count) => [.. Enumerable.Range(0, count).Select(_ => new Iq[cell.SubframeSamples])];
}

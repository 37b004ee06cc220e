using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Lab.Bench;

/// <summary>What one period of a <see cref="Sounding"/> showed. Powers are plain ratios.</summary>
/// <param name="Match">The share of the received tones' power that one delayed copy of the sent ones explains.</param>
/// <param name="Delay">In samples.</param>
/// <param name="Gain">Received power over sent power.</param>
/// <param name="Snr">In the band that the tones cover.</param>
/// <param name="ErrorPower">All that is not the delayed copy, in that band, over the copy.</param>
/// <param name="Image">The power on the tones' mirror frequencies, over theirs.</param>
/// <param name="Dc">Its power, over full scale's.</param>
/// <param name="Frequency">In turns a sample.</param>
internal readonly record struct Echo(double Match, double Delay, double Gain, double Snr, double ErrorPower, double Image, double Dc, double Frequency);

/// <summary>
/// A periodic test signal and its analysis. Of each three bins from the centre outwards, one has a tone above the
/// centre, one has a tone below it, and one has none: so every tone's image, and the noise, fall on empty bins.
/// </summary>
internal sealed class Sounding
{
    public const int Period = 8192;

    // How many bins a frequency error may move the tones by.
    private const int WidestShift = 4;

    private const float Rms = 0.15f;

    private readonly Fft _fft = new(Period);
    private readonly Iq[] _sent = new Iq[Period];
    private readonly int[] _tones, _empty;

    /// <param name="share">How much of the sampled band to cover.</param>
    public Sounding(double share)
    {
        int[] bins = [.. Enumerable.Range(12, Math.Max(12, (int)(share * Period / 2) - 12) / 3 * 3)];
        _tones = [.. bins.Where(bin => bin % 3 < 2).Select(bin => bin % 3 == 0 ? bin : -bin)];
        _empty = [.. bins.Where(bin => bin % 3 == 2).SelectMany(bin => new[] { bin, -bin })];
        Prng random = new(1);
        foreach (int bin in _tones)
            _sent[bin & (Period - 1)] = Iq.FromTurns(random.NextDouble()) * (Rms * Period / MathF.Sqrt(_tones.Length));
        Waveform = Backward(_sent);
        Signal.Scale(Waveform, 1f / Period);
    }

    public Iq[] Waveform { get; }

    /// <param name="received">Two periods, the first starting at a multiple of the period.</param>
    public Echo Analyse(ReadOnlySpan<Iq> received)
    {
        Iq[] samples = received[..Period].ToArray();
        Iq dc = Signal.Offset(samples, default, samples) * (1f / Period);
        Iq[] both = received.ToArray();
        Signal.Offset(both, dc * -1, both);
        double turns = Signal.Correlate(both.AsSpan(Period), both.AsSpan(0, Period)).Phase / Math.Tau;
        return Enumerable.Range(-WidestShift, (2 * WidestShift) + 1).Select(shift => Analyse(both, (turns + shift) / Period)).MaxBy(echo => echo.Match * echo.Gain) with { Dc = dc.Power };
    }

    private static Iq At(Iq[] spectrum, int bin) => spectrum[bin & (Period - 1)];

    private Echo Analyse(Iq[] received, double frequency)
    {
        Iq[] samples = new Iq[Period], spectrum = new Iq[Period], response = new Iq[Period];
        Mixer.Mix(received.AsSpan(0, Period), samples, 0, -frequency);
        _fft.Forward(samples, spectrum);
        float sentPower = At(_sent, _tones[0]).Power;
        foreach (int bin in _tones)
            response[bin & (Period - 1)] = At(spectrum, bin) * At(_sent, bin).Conjugate * (1 / sentPower);

        Iq[] impulse = Backward(response);
        int peak = Array.IndexOf(impulse, impulse.MaxBy(value => value.Power));
        double delay = peak >= Period / 2 ? peak - Period : peak;
        double Fit(double at) => (_tones.Aggregate(default(Iq), (sum, bin) => sum + (At(response, bin) * Iq.FromTurns(at * bin / Period))) * (1f / _tones.Length)).Power;
        for (double step = 0.5; step > 0.01; step /= 4)
            delay += step * Peaks.Between(Fit(delay - step), Fit(delay), Fit(delay + step));

        double Mean(IEnumerable<int> bins) => bins.Average(bin => At(spectrum, bin).Power) / sentPower;
        (double gain, double tones, double noise, double images) = (Fit(delay), Mean(_tones), Mean(_empty), Mean(_tones.Select(bin => -bin)));
        if (!(gain > 0))
            return default;

        // The band has three bins for each tone. An image below the noise's own uncertainty is reported as that.
        double floor = Math.Max(noise, 1e-12 * gain);
        return new(gain / tones, delay, gain, gain / (3 * floor), (Math.Max(0, tones - gain) + images + noise) / gain, Math.Max(images - noise, 2 * floor / Math.Sqrt(_tones.Length)) / gain, 0, frequency);
    }

    private Iq[] Backward(Iq[] spectrum)
    {
        var result = new Iq[Period];
        _fft.Forward([.. spectrum.Select(value => value.Conjugate)], result);
        Signal.Conjugate(result);
        return result;
    }
}

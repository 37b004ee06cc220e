using SdrStack.Air.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Ofdma;

/// <summary>
/// Makes access probes: half a frame of noise in the middle of the stream, as wide and as strong as a full carrier.
/// Each handset of each sector has its own, so they need not take turns.
/// </summary>
internal sealed class AccessProbe(Numerology numerology)
{
    private const int Oversampling = 8;

    private readonly Iq[] _spectrum = new Iq[Oversampling * numerology.FftSize], _samples = new Iq[Oversampling * numerology.FftSize];

    /// <summary>How far into its slot a probe starts, clear of the frame before.</summary>
    public int Start => 256 * numerology.Scale;

    /// <summary>Twice as long as a probe.</summary>
    public Fft Fft { get; } = new(Oversampling * numerology.FftSize);

    /// <summary>The samples are the caller's until the next call.</summary>
    public Span<Iq> Make(int sector, int handset)
    {
        const int Edge = Oversampling * Numerology.Subcarriers / 2;
        float gain = OfdmModulator.ElementAmplitude(numerology) / MathF.Sqrt(Oversampling);
        for (int bin = -Edge; bin < Edge; bin++)
            _spectrum[bin & (Fft.Size - 1)] = Pilots.Qpsk(1 + (sector * Numerology.MostHandsets) + handset, bin) * gain;
        Fft.Inverse(_spectrum, _samples);
        Span<Iq> probe = _samples.AsSpan(0, Fft.Size / 2);
        for (int n = 0; n < numerology.Taper; n++)
        {
            probe[n] *= OfdmModulator.Rise(n, numerology.Taper);
            probe[^(n + 1)] *= OfdmModulator.Rise(n, numerology.Taper);
        }

        return probe;
    }
}

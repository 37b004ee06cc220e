using SdrStack.Air.Ofdma;
using SdrStack.PhyTx.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>Turns samples into a frame of every carrier, at the scale that <see cref="OfdmModulator"/> takes.</summary>
internal sealed class OfdmDemodulator(Numerology numerology)
{
    private readonly Fft _fft = new(numerology.FftSize);
    private readonly Iq[] _window = new Iq[numerology.FftSize], _spectrum = new Iq[numerology.FftSize], _row = new Iq[numerology.Width];

    /// <summary>How far into a symbol the FFT starts. Paths from 28 chips early to 36 late then do no harm.</summary>
    public static int WindowStart(Numerology numerology) => 52 * numerology.Scale;

    /// <summary>The history holds the whole frame.</summary>
    public void Receive(SampleHistory history, FrameTiming timing, ReadOnlySpan<FrameReader> carriers)
    {
        (int size, int half) = (numerology.FftSize, numerology.Width / 2);
        float gain = 1 / (size * OfdmModulator.ElementAmplitude(numerology));
        for (int symbol = 0; symbol < Numerology.Symbols; symbol++)
        {
            double exact = timing.Start + (symbol * numerology.SymbolSamples * timing.Stretch);
            long start = (long)Math.Round(exact) + WindowStart(numerology);
            ReadOnlySpan<Iq> window = history.Slice(start, size);
            if (timing.Frequency != 0)
                Mixer.Mix(window, _window, -timing.Frequency * (start - timing.Start), -timing.Frequency);
            _fft.Forward(timing.Frequency != 0 ? _window : window, _spectrum);
            double slope = (exact + numerology.Guard - start) / size;
            Mixer.Mix(_spectrum.AsSpan(size - half), _row.AsSpan(0, half), -half * slope, slope, gain);
            Mixer.Mix(_spectrum.AsSpan(0, half), _row.AsSpan(half), 0, slope, gain);
            for (int carrier = 0; carrier < carriers.Length; carrier++)
                _row.AsSpan(carrier * Numerology.Subcarriers, Numerology.Subcarriers).CopyTo(carriers[carrier].Row(symbol));
        }
    }
}

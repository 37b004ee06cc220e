using SdrStack.Air.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Ofdma;

/// <summary>Turns a frame of every carrier into samples.</summary>
internal sealed class OfdmModulator(Numerology numerology)
{
    /// <summary>The RMS amplitude with every subcarrier in use. It leaves 14 dB for peaks.</summary>
    public const double Amplitude = 0.2;

    private readonly Fft _fft = new(numerology.FftSize);
    private readonly Iq[] _row = new Iq[numerology.Width], _spectrum = new Iq[numerology.FftSize], _symbol = new Iq[numerology.SymbolSamples + numerology.Taper];
    private readonly float[] _rise = [.. Enumerable.Range(0, numerology.Taper).Select(n => Rise(n, numerology.Taper))];

    /// <summary>One subcarrier's amplitude, which is the same in both links and at any load.</summary>
    public static float ElementAmplitude(Numerology numerology) => (float)(Amplitude / Math.Sqrt(numerology.Width));

    /// <summary>The noise variance in a sample that gives a resource element this SNR.</summary>
    public static double NoisePower(Numerology numerology, double snrDb) => Amplitude * Amplitude * numerology.FftSize / numerology.Width / Decibels.ToPower(snrDb);

    /// <summary>The raised cosine with which a signal starts.</summary>
    public static float Rise(int sample, int length) => (1 - float.CosPi((sample + 0.5f) / length)) / 2;

    /// <summary>Adds the frame to a stream. Its last symbol fades out after the frame's end.</summary>
    public void Send(ReadOnlySpan<FrameBuilder> carriers, FrameTiming timing, Timeline timeline)
    {
        (int size, int guard, int half) = (numerology.FftSize, numerology.Guard, numerology.Width / 2);
        for (int symbol = 0; symbol < Numerology.Symbols; symbol++)
        {
            for (int carrier = 0; carrier < carriers.Length; carrier++)
                carriers[carrier].Row(symbol).CopyTo(_row.AsSpan(carrier * Numerology.Subcarriers));
            if (Signal.IsSilent(_row))
                continue;

            // A slope across the subcarriers makes the part of the delay that is less than a sample.
            double exact = timing.Start + (symbol * numerology.SymbolSamples * timing.Stretch), start = Math.Round(exact), slope = (start - exact) / size;
            Mixer.Mix(_row.AsSpan(0, half), _spectrum.AsSpan(size - half), -half * slope, slope, ElementAmplitude(numerology));
            Mixer.Mix(_row.AsSpan(half), _spectrum.AsSpan(0, half), 0, slope, ElementAmplitude(numerology));
            Span<Iq> body = _symbol.AsSpan(guard, size);
            _fft.Inverse(_spectrum, body);
            body[^guard..].CopyTo(_symbol);
            for (int n = 0; n < _rise.Length; n++)
                (_symbol[n], _symbol[guard + size + n]) = (_symbol[n] * _rise[n], body[n] * (1 - _rise[n]));
            if (timing.Frequency != 0)
                Mixer.Mix(_symbol, _symbol, timing.Frequency * (start - timing.Start), timing.Frequency);
            timeline.Add((long)start, _symbol);
        }
    }
}

using System.Numerics.Tensors;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>Correlates a stretch of samples with known signals, at every cyclic delay.</summary>
internal sealed class Correlator(Fft fft)
{
    private readonly Iq[] _heard = new Iq[fft.Size], _product = new Iq[fft.Size], _matches = new Iq[fft.Size];
    private readonly float[] _powers = new float[fft.Size];

    public int Size => fft.Size;

    /// <summary>The strongest delay, and its power over the mean. The ratio is not a number for silence.</summary>
    public static (int Delay, float Ratio) Peak(ReadOnlySpan<float> powers)
    {
        int delay = TensorPrimitives.IndexOfMax(powers);
        return (delay, powers[delay] * powers.Length / TensorPrimitives.Sum(powers));
    }

    /// <summary>What <see cref="Match"/> needs of a signal. Not for the sample path.</summary>
    public Iq[] Prepare(ReadOnlySpan<Iq> signal)
    {
        var spectrum = new Iq[Size];
        fft.Forward(signal, spectrum);
        Signal.Conjugate(spectrum);
        return spectrum;
    }

    public void Take(ReadOnlySpan<Iq> samples) => fft.Forward(samples, _heard);

    /// <returns>The power at each delay, until the next call.</returns>
    public ReadOnlySpan<float> Match(Iq[] prepared)
    {
        for (int bin = 0; bin < prepared.Length; bin++)
            _product[bin] = _heard[bin] * prepared[bin];
        fft.Inverse(_product, _matches);
        for (int delay = 0; delay < _powers.Length; delay++)
            _powers[delay] = _matches[delay].Power;
        return _powers;
    }
}

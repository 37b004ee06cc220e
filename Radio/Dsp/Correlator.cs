using System.Numerics.Tensors;

namespace SdrStack.Radio.Dsp;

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

    /// <summary>A signal's spectrum. Not for the sample path.</summary>
    public Iq[] Prepare(ReadOnlySpan<Iq> signal)
    {
        var spectrum = new Iq[Size];
        fft.Forward(signal, spectrum);
        return spectrum;
    }

    public void Take(ReadOnlySpan<Iq> samples) => fft.Forward(samples, _heard);

    /// <returns>The power at each delay, times the square of the size, until the next call.</returns>
    public ReadOnlySpan<float> Match(ReadOnlySpan<Iq> spectrum)
    {
        Products.Multiply(_heard, spectrum, _product, conjugate: true);
        fft.Inverse(_product, _matches);
        for (int delay = 0; delay < _powers.Length; delay++)
            _powers[delay] = _matches[delay].Power;
        return _powers;
    }
}

using System.Numerics.Tensors;
using SdrStack.Air.Lte.Uplink;
using SdrStack.PhyTx.Lte.Uplink;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte.Uplink;

/// <summary>Finds preambles and their delays, by correlating with each root in the frequency domain.</summary>
internal sealed class PrachDetector
{
    private const int Delays = 2048, Guard = 12, Parts = 6;
    private const double SequenceSeconds = 800e-6;

    // Over the mean of a root's delays. Noise passes it about once in a thousand subframes.
    private const float Threshold = 16;

    private readonly Prach _prach;
    private readonly Fft _long, _short = new(Delays);
    private readonly Iq[][] _roots;
    private readonly Iq[] _spectrum, _values = new Iq[Prach.Length], _correlation = new Iq[Delays];
    private readonly float[] _powers = new float[2 * Delays];

    public PrachDetector(Prach prach)
    {
        (_prach, _long, _spectrum) = (prach, new(prach.SequenceSamples), new Iq[prach.SequenceSamples]);
        _roots = [.. Enumerable.Range(0, ((prach.Common.Preambles - 1) / prach.PreamblesOfARoot) + 1).Select(_ => new Iq[Prach.Length])];
        for (int root = 0; root < _roots.Length; root++)
            UplinkSequences.Preamble(prach.Root(root * prach.PreamblesOfARoot), _roots[root]);
    }

    /// <param name="subframe">Its samples.</param>
    /// <param name="found">Receives each preamble, and how late it came.</param>
    /// <returns>The part that was filled.</returns>
    public Span<(int Preamble, double LateSeconds)> Detect(ReadOnlySpan<Iq> subframe, Span<(int Preamble, double LateSeconds)> found)
    {
        _long.Forward(subframe.Slice(_prach.PrefixSamples, _prach.SequenceSamples), _spectrum);
        for (int k = 0; k < _values.Length; k++)
            _values[k] = _spectrum[(_prach.FirstBin + k + _spectrum.Length) % _spectrum.Length];

        // A narrow cell's PUCCH lies in the same blocks, and would look like preambles if it were left stronger than the rest.
        for (int part = 0; part < Parts; part++)
        {
            Span<Iq> values = _values.AsSpan((part * Prach.Length / Parts)..((part + 1) * Prach.Length / Parts));
            Signal.Scale(values, 1 / MathF.Sqrt(Signal.Energy(values) + 1e-30f));
        }

        (int count, int window, float mean) = (0, _prach.Spacing * Delays / Prach.Length, 0);
        for (int preamble = 0; preamble < _prach.Common.Preambles && count < found.Length; preamble++)
        {
            if (preamble % _prach.PreamblesOfARoot == 0)
                mean = Correlate(_roots[preamble / _prach.PreamblesOfARoot]);

            // A shifted preamble looks early. Its window opens a little before no delay, and a peak must top its neighbours beyond the window too.
            double zero = Delays - ((double)_prach.Shift(preamble) * Delays / Prach.Length);
            int first = (int)zero - Math.Min(Guard, window / 6), peak = first + TensorPrimitives.IndexOfMax<float>(_powers.AsSpan(first, window));
            if (_powers[peak] > Threshold * mean && _powers[peak] >= TensorPrimitives.Max<float>(_powers.AsSpan((peak % Delays) + (peak % Delays < Guard ? Delays : 0) - Guard, 2 * Guard)))
                found[count++] = (preamble, (peak - zero) * SequenceSeconds / Delays);
        }

        return found[..count];
    }

    // The powers are written twice, so that no window wraps.
    private float Correlate(Iq[] root)
    {
        Products.Multiply(_values, root, _correlation, conjugate: true);
        _short.Inverse(_correlation.AsSpan(0, Prach.Length), _correlation);
        for (int n = 0; n < Delays; n++)
            _powers[n] = _powers[n + Delays] = _correlation[n].Power;
        return Signal.Energy(_correlation) / Delays;
    }
}

using SdrStack.Radio;

namespace SdrStack.PhyRx.Cdma;

/// <summary>How a receiver's fingers are placed and weighted.</summary>
internal enum Combining
{
    /// <summary>Also cancels the interference between chips, of the filter and of the paths.</summary>
    Equaliser,

    /// <summary>One finger on each path, weighted by its gain.</summary>
    Rake,
}

/// <summary>The delays at which a slot is read, and the weight of each. Both ways of choosing them are our own.</summary>
internal sealed class Fingers
{
    private const int Delays = PathEstimate.Delays, RakeFingers = 6, MostFingers = 24;

    // A finger must add this many times what the errors of the estimates would make it seem to add.
    private const float Worth = 4;

    private static readonly int[] RowOffsets = [.. Enumerable.Range(0, MostFingers).Select(row => row * Delays)];

    private readonly int[] _delays = new int[MostFingers];
    private readonly Iq[] _weights = new Iq[MostFingers], _signals = new Iq[MostFingers], _factor = new Iq[MostFingers * Delays], _unexplained = new Iq[Delays];
    private readonly float[] _left = new float[Delays];

    public int Count { get; private set; }

    /// <summary>The weights were fitted to the pilot's noise too. This is the share of the combined pilot that is real.</summary>
    public float PilotShare { get; private set; }

    /// <summary>For the same reason, the traffic meets this many times the noise that the pilot shows.</summary>
    public float NoiseExcess { get; private set; }

    /// <summary>Sums the fingers, so that the pilot of a half period comes out as 1.</summary>
    public void Combine(ReadOnlySpan<Iq> halfChips, Span<Iq> output) => WeightedSum.Of(halfChips, _delays.AsSpan(0, Count), _weights.AsSpan(0, Count), output);

    public void Place(PathEstimate paths, Combining combining)
    {
        (float gain, float bias) = combining == Combining.Rake ? PlaceRake(paths) : PlaceEqualiser(paths);
        float fitted = combining == Combining.Rake ? 1 : 1 - (Count / paths.Freedom);
        (PilotShare, NoiseExcess) = (Math.Max(0.1f, 1 - (bias / gain)), 1 / (fitted * fitted));
        for (int finger = 0; finger < Count; finger++)
            _weights[finger] *= 1 / gain;
    }

    // Takes the peaks of the delay profile, strongest first and at least a chip apart.
    private (float Gain, float Bias) PlaceRake(PathEstimate paths)
    {
        paths.Profile.CopyTo(_left);
        float gain = 0, bias = 0, floor = 0;
        for (Count = 0; Count < RakeFingers; Count++)
        {
            int delay = System.Numerics.Tensors.TensorPrimitives.IndexOfMax<float>(_left);
            float error = paths.Variance(delay) / paths.Halves;
            if (Count > 0 && _left[delay] < Math.Max(floor, 2 * error))
                break;

            // The pulse's own first side lobe is no path.
            floor = Math.Max(floor, 0.06f * _left[delay]);
            (_delays[Count], _weights[Count]) = (delay, paths.Channel[delay].Conjugate);
            (gain, bias) = (gain + paths.Channel[delay].Power, bias + error);
            _left.AsSpan(Math.Max(0, delay - 1)..Math.Min(Delays, delay + 2)).Fill(float.MinValue);
        }

        return (gain, bias);
    }

    // The weights of least mean-square error, by a Cholesky factorisation of the covariance whose next pivot is always the
    // delay that adds most to the SINR. It stops when none is worth it, so in noise it is a rake, and without noise a long equaliser.
    private (float Gain, float Bias) PlaceEqualiser(PathEstimate paths)
    {
        paths.Channel.CopyTo(_unexplained);
        float loading = 1e-4f * (paths.Variance(PathEstimate.Middle) + (0.1f * paths.Channel[PathEstimate.Middle].Power)), sinr = 0, bias = 0;
        for (int delay = 0; delay < Delays; delay++)
            _left[delay] = paths.Variance(delay) + loading;
        for (Count = 0; Count < Math.Min(MostFingers, paths.Freedom / 6); Count++)
        {
            (int best, float most) = (0, -1);
            for (int delay = 0; delay < Delays; delay++)
            {
                if (_left[delay] > loading / 2 && _unexplained[delay].Power > most * _left[delay])
                    (best, most) = (delay, _unexplained[delay].Power / _left[delay]);
            }

            float worth = most / ((1f / paths.Halves) + (sinr / paths.Freedom));
            if (Count > 0 && !(worth > Worth))
                break;
            Eliminate(paths, best);

            // One that is barely worth it was probably chosen for its error.
            (sinr, bias) = (sinr + most, bias + ((1 + (Worth * Worth / Math.Max(worth, Worth))) / paths.Halves));
        }

        for (int finger = Count - 1; finger >= 0; finger--)
        {
            Iq rest = _signals[finger].Conjugate;
            for (int later = finger + 1; later < Count; later++)
                rest -= _weights[later] * _factor[(finger * Delays) + _delays[later]];
            _weights[finger] = rest * (1 / _factor[(finger * Delays) + _delays[finger]].I);
        }

        return (sinr, bias);
    }

    // Adds a row to the factor, and takes from every delay the signal and the noise that this one explains.
    private void Eliminate(PathEstimate paths, int pivot)
    {
        for (int finger = 0; finger < Count; finger++)
            _weights[finger] = _factor[(finger * Delays) + pivot].Conjugate;
        Span<Iq> row = _factor.AsSpan(Count * Delays, Delays);
        WeightedSum.Of(_factor, RowOffsets.AsSpan(0, Count), _weights.AsSpan(0, Count), row);
        ReadOnlySpan<Iq> scatter = paths.Scatter(pivot);
        float root = MathF.Sqrt(_left[pivot]), scale = 1 / root, mean = 1 / paths.Freedom;
        Iq signal = _unexplained[pivot] * scale;
        for (int delay = 0; delay < Delays; delay++)
        {
            row[delay] = ((scatter[delay] * mean) - row[delay]) * scale;
            _left[delay] -= row[delay].Power;
            _unexplained[delay] -= row[delay] * signal;
        }

        (_delays[Count], _signals[Count], row[pivot], _left[pivot]) = (pivot, signal, new(root, 0), 0);
    }
}

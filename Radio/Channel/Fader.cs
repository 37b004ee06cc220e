using System.Numerics.Tensors;
using SdrStack.Radio.Dsp;

namespace SdrStack.Radio.Channel;

/// <summary>
/// Multipath fading between two antennas, with a mean power gain of 1. Each path is a sum of sinusoids; the paths are
/// folded into one sample-spaced filter, worked out exactly at knots in time and interpolated between them.
/// </summary>
internal sealed class Fader
{
    /// <summary>How many samples the filter looks ahead, to place paths between samples.</summary>
    public const int Lookahead = 5;

    private const int Sinusoids = 24;
    private readonly double[] _frequencies, _phases;
    private readonly float[][] _pathShapes;
    private readonly Iq[] _before, _after, _taps;
    private readonly int _hold, _holdsPerKnot;
    private long _knot = long.MinValue;

    public Fader(FadingProfile profile, double sampleRate, Prng random)
    {
        int paths = profile.DelaysUs.Length;
        Length = (int)Math.Ceiling(profile.DelaysUs.Max() * 1e-6 * sampleRate) + (2 * Lookahead) + 1;
        (_before, _after, _taps) = (new Iq[Length], new Iq[Length], new Iq[Length]);

        // The filter stands still while the fastest sinusoid turns by 0.01 rad, an error near −50 dB, and knots lie 0.16 rad apart.
        double still = 0.01 * sampleRate / (Math.Tau * profile.DopplerHz);
        _hold = still < 4 ? (int)Math.Max(1, still) : 8 * (int)Math.Clamp(still / 8, 1, 512);
        _holdsPerKnot = (int)Math.Clamp(16 * still / _hold, 1, 16);
        (_frequencies, _phases, _pathShapes) = (new double[paths * Sinusoids], new double[paths * Sinusoids], new float[paths][]);
        double total = profile.PowersDb.Sum(Decibels.ToPower);
        for (int path = 0; path < paths; path++)
        {
            double amplitude = Math.Sqrt(Decibels.ToPower(profile.PowersDb[path]) / total / Sinusoids);
            double centre = Length - 1 - Lookahead - (profile.DelaysUs[path] * 1e-6 * sampleRate);
            _pathShapes[path] = [.. Enumerable.Range(0, Length).Select(k => (float)(amplitude * Filters.LowPass(k - centre, 0.5, 2 * (Lookahead + 1))))];
            for (int n = 0; n < Sinusoids; n++)
            {
                double arrival = Math.PI * (n + random.NextDouble()) / Sinusoids;
                _frequencies[(path * Sinusoids) + n] = profile.DopplerHz * Math.Cos(arrival) / sampleRate;
                _phases[(path * Sinusoids) + n] = random.NextDouble();
            }
        }
    }

    /// <summary>The input holds this many samples, less one, more than the output; the last <see cref="Lookahead"/> lie in its future.</summary>
    public int Length { get; }

    /// <summary>Fades a stretch whose first output sample is at <paramref name="time"/>, which is not negative.</summary>
    public void Apply(long time, ReadOnlySpan<Iq> input, Span<Iq> output)
    {
        for (int done = 0; done < output.Length;)
        {
            (long hold, long into) = Math.DivRem(time + done, _hold);
            (long knot, long step) = Math.DivRem(hold, _holdsPerKnot);
            MoveTo(knot);
            TensorPrimitives.Lerp(Iq.Floats(_before), Iq.Floats(_after), (step + 0.5f - (0.5f / _hold)) / _holdsPerKnot, Iq.Floats(_taps.AsSpan()));
            int count = Math.Min(_hold - (int)into, output.Length - done);
            Fir.Slide(input[done..], _taps, output.Slice(done, count));
            done += count;
        }
    }

    private void MoveTo(long knot)
    {
        if (knot == _knot)
            return;
        if (knot == _knot + 1)
            _after.CopyTo(_before, 0);
        else
            Evaluate(knot, _before);
        Evaluate(knot + 1, _after);
        _knot = knot;
    }

    private void Evaluate(long knot, Span<Iq> taps)
    {
        double time = (double)knot * _holdsPerKnot * _hold;
        taps.Clear();
        for (int path = 0; path < _pathShapes.Length; path++)
        {
            Iq gain = default;
            for (int n = path * Sinusoids; n < (path + 1) * Sinusoids; n++)
                gain += Iq.FromTurns(_phases[n] + (_frequencies[n] * time));
            for (int k = 0; k < taps.Length; k++)
                taps[k] += gain * _pathShapes[path][k];
        }
    }
}

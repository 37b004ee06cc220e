using System.Numerics.Tensors;
using SdrStack.Air.Gsm;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>
/// Turns a burst at one sample a symbol into soft bits, in two passes. The first estimates the channel from the training
/// sequence; the second estimates it again from the whole burst, with the first pass's soft symbols.
/// </summary>
internal sealed class BurstDemodulator
{
    /// <summary>The first sample is this many symbols before the first bit's peak.</summary>
    public const int Lead = Guard + ChannelEstimator.MainTap;

    // Guard symbols on each side that are equalised as unknowns, since they overlap the tail bits.
    private const int Guard = 2;
    private const int Taps = ChannelEstimator.Taps, Padding = BurstSamples.Padding;

    // Where even the weakest bit is this sure by the whole burst's noise, the first pass's margins are kept.
    private const int Sure = 16 * SoftBits.PerNat;

    private static readonly float[] Expectation =
        [.. Enumerable.Range(-SoftBits.Limit, (2 * SoftBits.Limit) + 1).Select(soft => MathF.Tanh(soft / (2f * SoftBits.PerNat)))];

    private readonly Burst _burst;
    private readonly BurstSamples _samples;
    private readonly ChannelEstimator _channel = new();
    private readonly Equaliser _equaliser;
    private readonly float[] _training, _symbols, _scaled, _lowest, _highest;
    private readonly short[] _matched, _margins, _soft, _coupling = new short[Equaliser.Memory];
    private readonly int _count;
    private float _equalisedEnergy;

    public BurstDemodulator(Burst burst)
    {
        (_burst, _count) = (burst, burst.Length + (2 * Guard));
        (_samples, _equaliser, _symbols, _scaled) = (new(_count), new(_count), new float[_count + Padding], new float[_count + Padding]);
        int[] known = [.. Enumerable.Range(-Guard, _count).Select(bit => bit >= 0 && bit < burst.Length && burst.IsKnown(bit) ? 1 - (2 * burst.Template[bit]) : 0)];
        _training = [.. known.AsSpan(Guard + burst.TrainingStart, burst.TrainingLength), .. new float[Padding]];

        // Limits on each matched value, which pin the known symbols. They fill whole vectors.
        Array.Resize(ref known, (_count + Padding - 1) / Padding * Padding);
        _lowest = [.. known.Select(sign => (float)(sign > 0 ? Equaliser.Certain : -Equaliser.Certain))];
        _highest = [.. known.Select(sign => (float)(sign < 0 ? -Equaliser.Certain : Equaliser.Certain))];
        (_matched, _margins, _soft) = (new short[known.Length], new short[known.Length], new short[known.Length]);
    }

    /// <summary>How many samples <see cref="Demodulate"/> takes.</summary>
    public int Length => _samples.Length;

    /// <returns>The signal and noise power in a sample, and the frequency error in turns a symbol.</returns>
    public (float Signal, float Noise, float Frequency) Demodulate(ReadOnlySpan<Iq> samples, Span<short> data, Overwrites? overwrites)
    {
        (int start, int length) = (Guard + _burst.TrainingStart, _burst.TrainingLength);
        _samples.Load(samples);
        _channel.Fit(_samples, start, _training);

        // The fit has taken its share of the noise out of these few samples.
        float noise = _samples.Compare(_channel, start, _training).Noise * length / (length - Taps);
        _channel.Prune(noise / length);
        Equalise(noise, overwrites);

        Expect(_soft, _symbols.AsSpan(0, _count));
        float known = _channel.Fit(_samples, 0, _symbols);
        _channel.Prune(noise / Math.Max(known, 1));
        (float signal, (float unexplained, Iq turn, int apart)) = (_channel.Energy, _samples.Compare(_channel, 0, _symbols));
        noise = unexplained + (signal * (1 - (known / _count)));
        if (SymbolTap.Current is SymbolTap tap)
            Show(tap, samples);
        if (overwrites is null && Math.Abs((int)TensorPrimitives.MinMagnitude<short>(_margins.AsSpan(Guard, _burst.Length))) * Gain(noise) > Sure)
            Weigh(noise);
        else
            Equalise(noise, overwrites);

        _burst.Extract<short>(_soft.AsSpan(Guard), data);
        return (signal, noise, turn.Phase / (float.Tau * apart));
    }

    private static void Expect(ReadOnlySpan<short> soft, Span<float> symbols)
    {
        float[] expectation = Expectation;
        soft = soft[..symbols.Length];
        for (int k = 0; k < symbols.Length; k++)
            symbols[k] = expectation[SoftBits.Limit + soft[k]];
    }

    // Each symbol without its neighbours: what it was taken to be, and the residual through the matched filter.
    private void Show(SymbolTap tap, ReadOnlySpan<Iq> samples)
    {
        Span<Iq> response = stackalloc Iq[Taps], residual = stackalloc Iq[Length];
        samples[..Length].CopyTo(residual);
        for (int l = 0; l < Taps; l++)
        {
            response[l] = new Iq(_channel.Real[l], _channel.Imaginary[l]).Turned(l);
            for (int k = 0; k < _count; k++)
                residual[k + l] -= response[l].Turned(k) * _symbols[k];
        }

        for (int k = Taps - 1; k <= _count - Taps; k++)
        {
            Iq turn = new Iq(1, 0).Turned(k), point = (turn * _symbols[k]) + (Signal.Correlate(residual.Slice(k, Taps), response) * (1 / _channel.Energy));
            tap.Add(point, turn * MathF.CopySign(1, point.Turned(-k).I));
        }

        tap.EndBlock();
    }

    // What turns the equaliser's margins into soft bits.
    private float Gain(float noise) => 2 * SoftBits.PerNat * _equalisedEnergy / (Equaliser.Unit * Math.Max(noise, 1e-4f * _equalisedEnergy));

    private void Weigh(float noise)
    {
        _margins.CopyTo(_soft, 0);
        SoftBits.Rescale(_soft, Gain(noise));
    }

    private void Equalise(float noise, Overwrites? overwrites)
    {
        float scale = Equaliser.Unit / (_equalisedEnergy = _channel.Energy);
        if (!float.IsNormal(scale) || !float.IsFinite(noise))
        {
            Array.Clear(_margins);
            Array.Clear(_soft);
            return;
        }

        for (int lag = 1; lag <= Equaliser.Memory; lag++)
            _coupling[lag - 1] = (short)float.ConvertToIntegerNative<int>(MathF.Round(scale * _channel.Overlap(lag)));
        _samples.Match(_channel, scale, _scaled);
        for (int n = 0; n < overwrites?.Bits.Length; n++)
        {
            (int part, int bit) = overwrites.Bits[n];
            float share = 0;
            for (int l = 0, at = Guard + bit; l < Taps; l++, at++)
                share += scale * (overwrites.Filtered[part][at].Turned(-at) * new Iq(_channel.Real[l], -_channel.Imaginary[l])).I;
            _scaled[Guard + bit] -= share;
            overwrites.Soft[n] = (short)Math.Clamp(2 * Gain(noise) * share, -SoftBits.Limit, SoftBits.Limit);
        }

        SoftBits.Quantise(_scaled.AsSpan(0, _matched.Length), _lowest, _highest, _matched);
        _equaliser.Run(_matched.AsSpan(0, _count), _coupling, _margins);
        Weigh(noise);
    }
}

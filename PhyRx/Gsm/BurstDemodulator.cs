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
    private const int Taps = ChannelEstimator.Taps, SureMargin = 64;
    private static readonly float[] Expectation =
        [.. Enumerable.Range(-SureMargin, (2 * SureMargin) + 1).Select(soft => MathF.Tanh(soft / (2f * SoftBits.PerNat)))];

    private readonly Burst _burst;
    private readonly ChannelEstimator _channel = new();
    private readonly Equaliser _equaliser;
    private readonly Iq[] _training, _symbols, _filtered, _taps = new Iq[Taps], _turns;
    private readonly float[] _scaled, _lowest, _highest;
    private readonly short[] _matched, _soft, _coupling = new short[Equaliser.Memory];

    public BurstDemodulator(Burst burst)
    {
        _burst = burst;
        int count = burst.Length + (2 * Guard);
        (_symbols, _filtered, _scaled, _matched, _soft) = (new Iq[count], new Iq[count], new float[count], new short[count], new short[count]);
        _equaliser = new(count);
        _turns = [.. Enumerable.Range(0, count).Select(new Iq(1, 0).Turned)];
        int[] known = [.. Enumerable.Range(-Guard, count).Select(bit => bit >= 0 && bit < burst.Length && burst.IsKnown(bit) ? 1 - (2 * burst.Template[bit]) : 0)];
        _training = [.. Enumerable.Range(Guard + burst.TrainingStart, burst.TrainingLength).Select(k => _turns[k] * known[k])];

        // Limits on each matched value, which pin the known symbols.
        _lowest = [.. known.Select(sign => (float)(sign > 0 ? Equaliser.Certain : -Equaliser.Certain))];
        _highest = [.. known.Select(sign => (float)(sign < 0 ? -Equaliser.Certain : Equaliser.Certain))];
    }

    /// <summary>How many samples <see cref="Demodulate"/> takes.</summary>
    public int Length => _symbols.Length + Taps - 1;

    /// <returns>The signal and noise power in a sample, and the frequency error in turns a symbol.</returns>
    public (float Signal, float Noise, float Frequency) Demodulate(ReadOnlySpan<Iq> samples, Span<short> data, Overwrites? overwrites)
    {
        ReadOnlySpan<Iq> aroundTraining = samples.Slice(Guard + _burst.TrainingStart, _training.Length + Taps - 1);
        _channel.Fit(aroundTraining, _training);

        // The fit has taken its share of the noise out of these few samples.
        float noise = Residual(aroundTraining, _training, out _) * _training.Length / (_training.Length - Taps);
        _channel.Prune(noise / _training.Length);
        Equalise(samples, noise, overwrites);

        Span<Iq> symbols = _symbols;
        float[] expectation = Expectation;
        for (int k = 0; k < symbols.Length; k++)
            symbols[k] = _turns[k] * expectation[SureMargin + int.Min(int.Max(_soft[k], -SureMargin), SureMargin)];
        float known = Signal.Energy(symbols);
        _channel.Fit(samples, symbols);
        _channel.Prune(noise / Math.Max(known, 1));
        float signal = Signal.Energy(_channel.Response);
        noise = Residual(samples, symbols, out float frequency) + (signal * (1 - (known / symbols.Length)));
        if (SymbolTap.Current is SymbolTap tap)
            Show(tap, signal);
        Equalise(samples, noise, overwrites);

        _burst.Extract<short>(_soft.AsSpan(Guard), data);
        return (signal, noise, frequency);
    }

    // The mean power that the channel and the symbols leave unexplained, over the samples that only these symbols reach.
    private float Residual(ReadOnlySpan<Iq> samples, ReadOnlySpan<Iq> symbols, out float frequency)
    {
        _channel.Response.CopyTo(_taps);
        _taps.AsSpan().Reverse();
        Span<Iq> model = _filtered.AsSpan(0, symbols.Length - Taps + 1);
        Fir.Slide(symbols, _taps, model);
        samples = samples.Slice(Taps - 1, model.Length);
        int half = model.Length / 2;
        frequency = (Signal.Correlate(samples[half..], model[half..]) * Signal.Correlate(samples[..half], model[..half]).Conjugate).Phase / (float.Tau * half);
        TensorPrimitives.Subtract(Iq.Floats(samples), Iq.Floats(model), Iq.Floats(model));
        return Signal.Energy(model) / model.Length;
    }

    // Each symbol without its neighbours: what it was taken to be, and the residual through the matched filter.
    private void Show(SymbolTap tap, float signal)
    {
        for (int k = Taps - 1; k <= _symbols.Length - Taps; k++)
        {
            Iq point = _symbols[k] + (Signal.Correlate(_filtered.AsSpan(k - Taps + 1, Taps), _channel.Response) * (1 / signal));
            tap.Add(point, _turns[k] * MathF.CopySign(1, point.Turned(-k).I));
        }

        tap.EndBlock();
    }

    private void Equalise(ReadOnlySpan<Iq> samples, float noise, Overwrites? overwrites)
    {
        ReadOnlySpan<Iq> response = _channel.Response;
        float energy = Signal.Energy(response), scale = Equaliser.Unit / energy;
        if (!float.IsNormal(scale) || !float.IsFinite(noise))
        {
            Array.Clear(_soft);
            return;
        }

        for (int l = 0; l < Taps; l++)
            _taps[l] = response[l].Conjugate * scale;
        for (int m = 1; m <= Equaliser.Memory; m++)
        {
            Iq sum = default;
            for (int l = m; l < Taps; l++)
                sum += response[l] * _taps[l - m];
            _coupling[m - 1] = (short)MathF.Round(sum.Turned(-m).I);
        }

        // The real part of each matched sample, once it is turned back by j^k.
        Span<Iq> filtered = _filtered;
        Span<float> scaled = _scaled;
        Fir.Slide(samples, _taps, filtered);
        for (int k = 0; k < filtered.Length; k += 4)
            (scaled[k], scaled[k + 1], scaled[k + 2], scaled[k + 3]) = (filtered[k].I, filtered[k + 1].Q, -filtered[k + 2].I, -filtered[k + 3].Q);
        float gain = 2 * SoftBits.PerNat / (scale * Math.Max(noise, 1e-4f * energy));
        for (int n = 0; n < overwrites?.Bits.Length; n++)
        {
            (int part, int bit) = overwrites.Bits[n];
            Fir.Slide(overwrites.Filtered[part].AsSpan(Guard + bit), _taps, filtered[..1]);
            float share = filtered[0].Turned(-Guard - bit).I;
            scaled[Guard + bit] -= share;
            overwrites.Soft[n] = (short)Math.Clamp(2 * gain * share, -SoftBits.Limit, SoftBits.Limit);
        }

        SoftBits.Quantise(scaled, _lowest, _highest, _matched);
        _equaliser.Run(_matched, _coupling, _soft);
        SoftBits.Rescale(_soft, gain);
    }
}

using System.Numerics.Tensors;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Runs;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Lab.Decoding;

/// <summary>What a recording looks like, before any attempt to decode it.</summary>
internal sealed class SignalStatistics
{
    private const int Bins = 64;

    // A bin this far above the quiet ones holds a signal; a receiver's own filter slopes less.
    private const double Prominence = 4;

    private readonly CleanSignal _signal;
    private readonly double[] _spectrum = new double[Bins];

    public SignalStatistics(CleanSignal signal)
    {
        _signal = signal;
        Iq[][] blocks = [.. signal.Probe().Select(block => block.AsSpan().ToArray())];
        float peak = blocks.Max(Peak);
        IsSilent = !float.IsNormal(peak) || blocks.All(block => block.All(sample => sample == block[0]));
        if (IsSilent)
            return;

        // Floats have no fixed full scale, but a converter's limit shows as one extreme value of I or Q that keeps
        // coming back while the other varies.
        Iq[] extreme = [.. blocks.Where(block => Peak(block) == peak).SelectMany(block => block).Where(sample => Math.Abs(sample.I) == peak || Math.Abs(sample.Q) == peak)];
        float[] others = [.. extreme.Select(sample => Math.Min(Math.Abs(sample.I), Math.Abs(sample.Q)))];
        int clipped = signal.Source.HasFullScale ? blocks.Sum(block => Signal.CountClipped(block)) : others.Max() - others.Min() > 0.2f * peak || others.Min() == peak ? extreme.Length : 0;
        ClippedShare = (double)clipped / blocks.Sum(block => block.Length);

        Fft fft = new(Bins);
        Iq[] windowed = new Iq[Bins], bins = new Iq[Bins];
        float[] window = [.. Enumerable.Range(0, 2 * Bins).Select(n => 1 - float.CosPi(2f * (n / 2) / Bins))];
        foreach (Iq[] block in blocks)
        {
            Signal.Scale(block, 1 / peak);
            Signal.Offset(block, Signal.Offset(block, default, block) * (-1f / block.Length), block);
            for (int start = 0; start + Bins <= block.Length; start += Bins)
            {
                TensorPrimitives.Multiply(Iq.Floats(block.AsSpan(start, Bins)), window, Iq.Floats(windowed.AsSpan()));
                fft.Forward(windowed, bins);
                for (int bin = 0; bin < Bins; bin++)
                    _spectrum[(bin + (Bins / 2)) % Bins] += bins[bin].Power;
            }
        }
    }

    public bool IsSilent { get; }

    /// <summary>The share of samples at the converter's limit.</summary>
    public double ClippedShare { get; }

    public string? Overload => ClippedShare >= RadioStream.Overload ? $"overload: {ClippedShare:0.#%} of the samples are clipped; lower the receiver's gain" : null;

    /// <summary>The likeliest reason that no cell was found, as a sentence.</summary>
    public string Explain(string air)
    {
        if (_signal.Seconds < 0.06)
            return $"the recording is too short: {1000 * _signal.Seconds:0.###} ms at {Quantity.Rate(_signal.SampleRate)}, where a cell may take 60 ms to show itself";
        if (IsSilent)
            return "no signal: the samples never change, so the receiver delivered nothing";
        if (Overload is string overload)
            return overload;
        int strongest = Array.IndexOf(_spectrum, _spectrum.Max());
        if (!(_spectrum[strongest] > Prominence * _spectrum.Order().ElementAt(Bins / 4)))
            return "no signal: the spectrum is flat, like noise; check the antenna, its port, the gain and the frequency, and that the sample format and rate are right";
        double offsetHz = ((double)strongest / Bins - 0.5) * _signal.SampleRate;
        string place = $"{Quantity.Hertz(Math.Round(Math.Abs(offsetHz), MidpointRounding.ToEven))} {(offsetHz < 0 ? "below" : "above")} the centre";
        return Math.Abs(offsetHz) > 0.38 * _signal.SampleRate
            ? $"frequency too far off: the strongest signal is at the very edge of the band, about {place}; tune towards it or record at a higher rate"
            : $"there is a signal about {place}, but no {air} cell decodes: it may be another system or a carrier without a broadcast channel, or the sample rate or format may be wrong";
    }

    private static float Peak(Iq[] block) => Math.Abs(TensorPrimitives.MaxMagnitude(Iq.Floats(block.AsSpan())));
}

using System.Numerics.Tensors;
using SdrStack.Hardware.Files;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Lab.Decoding;

/// <summary>A recording made fit for a receiver, whatever its level: finite, near unit size, without DC, and perhaps mirrored.</summary>
internal sealed class CleanSignal
{
    public const int LargestBlock = 8192;

    private const int Probes = 64, ProbeLength = 4096;
    private const float Largest = 1e6f;

    private readonly float _gain;
    private bool _mirrored;

    /// <param name="source">The samples.</param>
    /// <param name="rate">A rate to believe instead of the source's own.</param>
    public CleanSignal(ISampleSource source, double? rate = null)
    {
        (Source, SampleRate) = (source, rate ?? source.SampleRate);
        float[] peaks = [.. Probe().Select(block => Math.Abs(TensorPrimitives.MaxMagnitude(Iq.Floats(block.AsSpan())))).Where(float.IsNormal).Order()];
        _gain = peaks.Length > 0 ? 1 / peaks[peaks.Length / 2] : 1;
    }

    public ISampleSource Source { get; }

    public double SampleRate { get; }

    public double? FrequencyHz => Source.FrequencyHz;

    public double Seconds => Source.Length / SampleRate;

    /// <summary>Gives up whatever is reading the recording.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>How many samples were NaN or infinite, and were taken as zero, in the pass that met the most.</summary>
    public long NotFinite { get; private set; }

    /// <summary>The same recording with I and Q swapped.</summary>
    public CleanSignal Mirror()
    {
        var mirror = (CleanSignal)MemberwiseClone();
        mirror._mirrored = !_mirrored;
        return mirror;
    }

    /// <summary>The recording's next channel, if it has one.</summary>
    public CleanSignal? Second() => Source.Second is ISampleSource second ? new(second, SampleRate) { Stop = Stop, _mirrored = _mirrored } : null;

    /// <summary>Blocks from all through the recording, at their own level. One is valid until the next.</summary>
    public IEnumerable<Iq[]> Probe()
    {
        (long step, Iq[] block) = (Math.Max(ProbeLength, Source.Length / Probes), []);
        for (long position = 0; position < Source.Length; position += step)
        {
            Array.Resize(ref block, (int)Math.Min(ProbeLength, Source.Length - position));
            Source.Read(position, block);
            ZeroNotFinite(block);
            yield return block;
        }
    }

    /// <summary>One channel of a stretch of the recording, at another rate, and then a little silence. A block is valid until the next.</summary>
    public IEnumerable<ReadOnlyMemory<Iq>> Tune(double offsetHz, double rate, double bandwidth, double startSeconds, double seconds)
    {
        long position = (long)(startSeconds * SampleRate), end = (long)Math.Min(Source.Length, position + (seconds * SampleRate));
        var input = new Iq[(int)Math.Min(LargestBlock, (LargestBlock - 2) * SampleRate / rate)];
        Resampler? resampler = Math.Abs((SampleRate / rate) - 1) < 1e-8 ? null : new(SampleRate, rate, bandwidth, input.Length);
        var output = new Iq[resampler?.LargestOutput ?? 0];
        DcBlocker dc = new(SampleRate / 4);
        for (long flushed = end + (long)(0.01 * SampleRate), notFinite = 0; position < flushed; position += input.Length)
        {
            Stop.ThrowIfCancellationRequested();
            Span<Iq> samples = Source.Read(position, input.AsSpan(0, (int)Math.Clamp(end - position, 0, input.Length)));
            input.AsSpan(samples.Length).Clear();
            bool isTame = Signal.Energy(samples) * _gain * _gain < Largest * Largest;
            NotFinite = Math.Max(NotFinite, notFinite += isTame ? 0 : ZeroNotFinite(samples));
            Signal.Scale(samples, _gain);
            if (!isTame)
                Signal.Clip(samples, Largest);
            dc.Process(samples, samples);
            if (_mirrored)
                Signal.Conjugate(samples);
            if (offsetHz != 0)
                Mixer.Mix(samples, samples, -offsetHz / SampleRate * position, -offsetHz / SampleRate);
            yield return resampler is null ? input : output.AsMemory(0, resampler.Process(input, output).Length);
        }
    }

    private static int ZeroNotFinite(Span<Iq> samples)
    {
        int count = 0;
        if (samples.IsEmpty || TensorPrimitives.IsFiniteAll<float>(Iq.Floats(samples)))
            return count;
        for (int n = 0; n < samples.Length; n++)
        {
            if (!float.IsFinite(samples[n].I) || !float.IsFinite(samples[n].Q))
                (samples[n], count) = (default, count + 1);
        }

        return count;
    }
}

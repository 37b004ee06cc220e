using SdrStack.Hardware.Files;
using SdrStack.Radio;
using SdrStack.Radio.Rings;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

/// <summary>
/// Copies what a station receives into a ring, from which another thread writes a recording for each antenna. Lost
/// samples become zeros with an annotation, so a recording's time stays true.
/// </summary>
/// <param name="writers">One for each antenna.</param>
/// <param name="sampleRate">The stream's.</param>
/// <param name="station">What is stepped after the copy, if anything.</param>
/// <param name="length">The most samples to record.</param>
internal sealed class Recorder(IqWriter[] writers, double sampleRate, ISampleProcessor? station, long length = long.MaxValue) : ISampleProcessor
{
    private const int Block = 1024;

    private readonly SampleRing _ring = new((int)Math.Clamp(2 * sampleRate / Block, 4096, 32768), Block * writers.Length);
    private long _time;

    public int Lead => station?.Lead ?? 0;

    public long Written => writers[0].Length;

    /// <summary>Why nothing more can be written, once that is so.</summary>
    public string? Fault { get; private set; }

    public static Annotation[] Annotate(Gap gap) =>
    [
        new(gap.Time - gap.Doubtful, gap.Doubtful, "before gap", "The radio may have lost the samples inside this block, not after it."),
        new(gap.Time, gap.Count, "gap", $"The radio lost {gap.Count} samples. They are zeros here."),
    ];

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        int count = received.Length / writers.Length;
        for (int done = 0; done < count && _ring.TryClaim(out Span<Iq> block); done += Block)
        {
            int part = Math.Min(Block, count - done);
            for (int antenna = 0; antenna < writers.Length; antenna++)
                received.Slice((antenna * count) + done, part).CopyTo(block[(antenna * part)..]);
            _ring.Publish(_time + done, part * writers.Length);
        }

        _time += count;
        station?.Step(received, sent);
    }

    public void Drain()
    {
        try
        {
            for (; Fault is null && _ring.TryPeek(out SampleBlock block); _ring.Release())
                Write(block);
        }
        catch (BadInputException error)
        {
            Fault = error.Message;
        }
    }

    /// <summary>Puts the recordings in place. If the disk is full, they end a little before where it filled.</summary>
    public void Commit(double frequencyHz, string description, IEnumerable<Gap> gaps)
    {
        Drain();
        foreach (IqWriter writer in writers.Where(writer => writer.Length > 0))
        {
            writer.Annotations.AddRange(gaps.Where(gap => gap.Time < writer.Length).SelectMany(Annotate));
            try
            {
                if (Fault is not null)
                    writer.Shorten();
                writer.Commit(sampleRate, frequencyHz, description);
            }
            catch (BadInputException error) when (Fault is null)
            {
                Fault = error.Message;
                writer.Shorten();
                writer.Commit(sampleRate, frequencyHz, description);
            }
        }
    }

    private void Write(SampleBlock block)
    {
        int count = block.Samples.Length / writers.Length;
        for (int antenna = 0; antenna < writers.Length; antenna++)
        {
            IqWriter writer = writers[antenna];
            long missing = Math.Min(block.Time, length) - writer.Length;
            if (missing > 0)
                writer.Annotations.Add(new(writer.Length, missing, "gap", "The disk was too slow. These samples are zeros."));
            for (; missing > 0; missing -= Block)
                writer.Write(new Iq[Math.Min(missing, Block)]);
            writer.Write(block.Samples.Slice(antenna * count, (int)Math.Min(count, length - writer.Length)));
        }
    }
}

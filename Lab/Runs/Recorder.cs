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
        for (; _ring.TryPeek(out SampleBlock block); _ring.Release())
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

    public void Commit(double frequencyHz, string description, IEnumerable<Gap> gaps)
    {
        Drain();
        foreach (IqWriter writer in writers.Where(writer => writer.Length > 0))
        {
            foreach (Gap gap in gaps.Where(gap => gap.Time < writer.Length))
            {
                writer.Annotations.Add(new(gap.Time - gap.Doubtful, gap.Doubtful, "before gap", "The radio may have lost the samples inside this block, not after it."));
                writer.Annotations.Add(new(gap.Time, Math.Min(gap.Count, writer.Length - gap.Time), "gap", $"The radio lost {gap.Count} samples. They are zeros here."));
            }

            writer.Commit(sampleRate, frequencyHz, description);
        }
    }
}

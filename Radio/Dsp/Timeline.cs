namespace SdrStack.Radio.Dsp;

/// <summary>The near future of a stream that is silent wherever nothing has been added. One thread owns it.</summary>
/// <param name="capacity">How far past <see cref="Time"/> samples can be added.</param>
/// <param name="start">The time of the first sample.</param>
internal sealed class Timeline(int capacity, long start)
{
    private readonly Iq[] _samples = new Iq[capacity];

    /// <summary>The time of the next sample to be taken.</summary>
    public long Time { get; private set; } = start;

    /// <summary>Adds samples from a time on. Those that lie in the past are dropped.</summary>
    public void Add(long time, ReadOnlySpan<Iq> samples)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(time + samples.Length, Time + capacity);
        int past = (int)Math.Clamp(Time - time, 0, samples.Length);
        for (int done = past; done < samples.Length;)
        {
            Span<Iq> place = Place(time + done, samples.Length - done);
            Signal.Add(samples.Slice(done, place.Length), place);
            done += place.Length;
        }
    }

    public void Take(Span<Iq> samples)
    {
        while (!samples.IsEmpty)
        {
            Span<Iq> place = Place(Time, samples.Length);
            place.CopyTo(samples);
            place.Clear();
            Time += place.Length;
            samples = samples[place.Length..];
        }
    }

    private Span<Iq> Place(long time, int count)
    {
        int at = (int)(time % capacity);
        return _samples.AsSpan(at, Math.Min(count, capacity - at));
    }
}

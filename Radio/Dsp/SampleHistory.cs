namespace SdrStack.Radio.Dsp;

/// <summary>The recent past of a stream, addressed by sample time and always contiguous. One thread owns it.</summary>
internal sealed class SampleHistory
{
    private readonly Iq[] _samples;
    private readonly int _depth;
    private long _origin;
    private long _wantedFrom = long.MinValue;

    /// <param name="depth">How many samples before the newest append stay readable.</param>
    /// <param name="largestAppend">The most that is appended at once.</param>
    public SampleHistory(int depth, int largestAppend)
    {
        (_depth, _origin) = (depth, -depth);
        _samples = new Iq[(2 * depth) + (4 * largestAppend)];
    }

    /// <summary>The time of the oldest readable sample.</summary>
    public long Start => _origin;

    /// <summary>The time of the next sample to be appended.</summary>
    public long End { get; private set; }

    /// <summary>Continues at another time, with silence before it.</summary>
    public void Restart(long time)
    {
        Array.Clear(_samples, 0, _depth);
        (_origin, End, _wantedFrom) = (time - _depth, time, long.MinValue);
    }

    /// <summary>Promises that nothing before this time will be read, which saves copying it.</summary>
    public void Release(long time) => _wantedFrom = time;

    /// <summary>Makes room for the next samples, for the caller to fill.</summary>
    public Span<Iq> Append(int count)
    {
        // Once little is wanted, moving it early keeps a deep history inside the cache.
        long keepFrom = Math.Clamp(_wantedFrom, Math.Max(_origin, End - _depth), End);
        if (End - _origin + count > _samples.Length || End - _origin > 6 * (End - keepFrom + count))
        {
            Slice(keepFrom, (int)(End - keepFrom)).CopyTo(_samples);
            _origin = keepFrom;
        }

        Span<Iq> room = _samples.AsSpan((int)(End - _origin), count);
        End += count;
        return room;
    }

    public ReadOnlySpan<Iq> Slice(long time, int count) =>
        _samples.AsSpan(0, (int)(End - _origin)).Slice(checked((int)(time - _origin)), count);

    /// <summary>Filters the stream at <paramref name="position"/>, <paramref name="position"/> + step, and so on.</summary>
    public void Read(Interpolator filter, double position, double step, Span<Iq> output) =>
        filter.Read(Slice(_origin, (int)(End - _origin)), position - _origin, step, output);
}

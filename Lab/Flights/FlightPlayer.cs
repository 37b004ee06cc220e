using SdrStack.Hardware.Files;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Lab.Flights;

/// <summary>Gives a recording to the stations that heard it, in the steps in which they heard it.</summary>
/// <param name="station">The stream's stations.</param>
/// <param name="recording">Its samples.</param>
/// <param name="start">The stations' time of the first.</param>
/// <param name="steps">From their time 0. The last goes on to the end.</param>
internal sealed class FlightPlayer(ISampleProcessor station, ISampleSource recording, long start, IReadOnlyList<StepRun> steps) : ISampleProcessor
{
    private readonly Iq[] _heard = new Iq[ISampleProcessor.LargestStep], _unheard = new Iq[ISampleProcessor.LargestStep];
    private long _time, _inRun;
    private int _run;

    public int Lead => station.Lead;

    public bool HasStarted => _time >= start;

    public bool HasEnded => _time >= start + recording.Length;

    /// <summary>A step on a simulated channel, which is heard only until the recording starts.</summary>
    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        if (HasEnded)
            return;
        Span<Iq> heard = _heard.AsSpan(0, received.Length);
        int before = (int)Math.Clamp(start - _time, 0, heard.Length);
        received[..before].CopyTo(heard);
        int count = before + recording.Read(Math.Max(0, _time - start), heard[before..]).Length;
        station.Step(heard[..count], sent[..count]);
        _time += count;
        if (++_inRun == steps[_run].Count && _run < steps.Count - 1)
            (_run, _inRun) = (_run + 1, 0);
    }

    /// <summary>Plays some more. What the stations send goes nowhere.</summary>
    public void Play(double seconds)
    {
        for (long end = _time + (long)Math.Ceiling(seconds * recording.SampleRate); _time < end && !HasEnded;)
            Step(_heard.AsSpan(0, steps[_run].Length), _unheard);
    }
}

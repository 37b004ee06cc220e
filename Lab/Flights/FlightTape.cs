using SdrStack.Hardware.Files;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Lab.Flights;

/// <summary>So many steps of one length in a row. A station's answers can depend on where its steps fall, so a replay needs them too.</summary>
internal readonly record struct StepRun(int Length, long Count);

/// <summary>A loop of memory that holds the last samples which a station was given.</summary>
internal sealed class FlightTape : ISampleProcessor
{
    private readonly ISampleProcessor _station;
    private readonly Iq[] _samples;
    private readonly StepRun[] _steps = new StepRun[1 << 14];
    private int _runs;

    /// <param name="station">What is stepped after the copy.</param>
    /// <param name="length">How many samples to hold.</param>
    /// <param name="realTime">Touches the memory now, so that the sample path does not wait for its pages.</param>
    public FlightTape(ISampleProcessor station, int length, bool realTime)
    {
        (_station, _samples) = (station, GC.AllocateUninitializedArray<Iq>(Math.Max(length, ISampleProcessor.LargestStep)));
        if (realTime)
            Array.Clear(_samples);
    }

    public int Lead => _station.Lead;

    /// <summary>The time of the oldest sample that is held.</summary>
    public long Start => Math.Max(0, End - _samples.Length);

    public long End { get; private set; }

    /// <summary>From time 0, as far as there was room.</summary>
    public StepRun[] Steps => _steps[.._runs];

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        int at = (int)(End % _samples.Length), first = Math.Min(received.Length, _samples.Length - at);
        received[..first].CopyTo(_samples.AsSpan(at));
        received[first..].CopyTo(_samples);
        End += received.Length;
        if (_runs > 0 && _steps[_runs - 1].Length == received.Length)
            _steps[_runs - 1] = new(received.Length, _steps[_runs - 1].Count + 1);
        else if (_runs < _steps.Length)
            _steps[_runs++] = new(received.Length, 1);
        _station.Step(received, sent);
    }

    public void WriteTo(IqWriter writer)
    {
        int at = (int)(End % _samples.Length);
        writer.Write(End < _samples.Length ? [] : _samples.AsSpan(at));
        writer.Write(_samples.AsSpan(0, at));
    }
}

using SdrStack.Stations;

namespace SdrStack.Lab.Runs;

/// <summary>Follows a run from the thread that serves it, which on a radio is not on the sample path.</summary>
internal interface IRunWatcher
{
    /// <summary>Called before the first step.</summary>
    void OnStart(RunStations stations);

    void OnEvent(Member member, StationEvent happened, ReadOnlySpan<byte> payload);

    /// <summary>Called every few milliseconds, after the events.</summary>
    /// <param name="seconds">The air time.</param>
    /// <param name="radio">The samples lost and late so far.</param>
    void OnProgress(double seconds, (long Lost, long Late) radio);
}

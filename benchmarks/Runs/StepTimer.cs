using System.Diagnostics;
using System.Runtime.InteropServices;
using SdrStack.Lab.Flights;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Benchmarks.Runs;

/// <summary>Times each step of a station in a simulated link. On Linux that is the thread's own processor time, so other programs do not count.</summary>
internal sealed partial class StepTimer(ISampleProcessor station) : ISampleProcessor
{
    private const int Repeats = 3, ThreadClock = 3;

    public int Lead => station.Lead;

    /// <summary>The samples in a step.</summary>
    public int Length { get; private set; }

    public List<double> Seconds { get; } = new(1 << 16);

    /// <summary>The step in which the last handset's first bytes arrived.</summary>
    public int Connected { get; private set; }

    private static double Now => OperatingSystem.IsLinux() && GetTime(ThreadClock, out Time time) == 0 ? time.Seconds + (1e-9 * time.Nanoseconds) : Stopwatch.GetElapsedTime(0).TotalSeconds;

    /// <summary>Makes the same run three times, and keeps each step's least time: that leaves out the compiler and most of the computer's own stalls.</summary>
    /// <param name="scenario">What to run.</param>
    /// <param name="watched">Whether the live view's test points and the flight recorder are on.</param>
    /// <returns>Each station's timer, the base station's first; or null if the link failed.</returns>
    public static StepTimer[]? Measure(Scenario scenario, bool watched)
    {
        StepTimer[]?[] runs = [.. Enumerable.Range(0, Repeats).Select(_ => Run(scenario, watched))];
        for (int station = 0; station < runs[0]?.Length; station++)
        {
            for (int step = 0; step < runs[0]![station].Seconds.Count; step++)
                runs[0]![station].Seconds[step] = runs.Min(run => run![station].Seconds[step]);
        }

        return runs[0];
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        double start = Now;
        station.Step(received, sent);
        Seconds.Add(Now - start);
        Length = received.Length;
    }

    /// <summary>The share of one core that it takes once connected.</summary>
    public double Load(double sampleRate) => Seconds.Skip(Connected).Average() * sampleRate / Length;

    [LibraryImport("libc", EntryPoint = "clock_gettime")]
    private static partial int GetTime(int clock, out Time time);

    private static StepTimer[]? Run(Scenario scenario, bool watched)
    {
        RunMonitor monitor = new(0.25);
        using RunOutputs outputs = new(scenario, new() { Watchers = watched ? [monitor] : [] });
        RunStations stations = new(scenario, true, [.. Enumerable.Range(0, scenario.Handsets.Count)], null, scenario.Seed);
        outputs.Start(stations, [], realTime: false);
        StepTimer[] timers = [.. stations.Members.Select(member => new StepTimer(watched ? new FlightTape(member.Tapped, (int)scenario.Cell.SampleRate, realTime: true) : member.Station))];
        VirtualRunner runner = SimulatedLink.Connect(scenario, timers);
        while (runner.Seconds < scenario.Seconds)
        {
            if (stations.Members.Skip(1).Any(member => member.Ends.Values.Single().Endpoint.Receiver.Counters.Bytes == 0))
                Array.ForEach(timers, timer => timer.Connected = timer.Seconds.Count);
            runner.RunUntil(runner.Seconds + 0.01);
            outputs.Serve(stations, realTime: false);
        }

        RunReport report = stations.Report(runner.Seconds, 0, new(0, 0));
        if (!report.Passed)
            Console.WriteLine($"{scenario.Name} failed: {report.Problems[0]}");
        return report.Passed ? timers : null;
    }

    private readonly record struct Time(nint Seconds, nint Nanoseconds);
}

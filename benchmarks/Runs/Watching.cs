using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Benchmarks.Runs;

/// <summary>The one way in which the live view can reach a station: it allocates, and a garbage collection stops every thread. The client here allocates too.</summary>
internal static class Watching
{
    private const int FramesInMinute = 300;

    private static readonly string[] Scenarios = ["gsm-hopping", "lte-tdd", "ofdma"];

    public static bool Run(Func<string, bool> wanted)
    {
        WholeRuns.Heading("Scenario", "Allocated in a minute of the page (MB)", "Collections", "Median pause (µs)", "Longest pause (µs)");
        return Scenarios.Where(wanted).AllHold(Report);
    }

    private static bool Report(string name)
    {
        RunMonitor monitor = new(0.025);
        RunReport run = SimulatedLink.Run(ScenarioFile.Load(name, "seconds=6"), new() { Watchers = [monitor] });
        using LiveServer server = new(monitor, null);
        using HttpClient client = new(new SocketsHttpHandler { UseProxy = false });
        void Fetch()
        {
            using Stream frame = client.GetStreamAsync(new Uri($"{server.Address}frame.json")).GetAwaiter().GetResult();
            frame.CopyTo(Stream.Null);
        }

        Fetch();
        GC.Collect();
        GC.Collect();
        (long allocated, long last, List<double> pauses) = (GC.GetTotalAllocatedBytes(), GC.GetGCMemoryInfo().Index, []);
        for (int frame = 0; frame < FramesInMinute; frame++)
        {
            Fetch();
            if (GC.GetGCMemoryInfo() is var collection && collection.Index > last)
                pauses.Add(collection.PauseDurations[0].TotalMicroseconds);
            last = collection.Index;
        }

        pauses.Sort();
        WholeRuns.Row($"`{name}`", $"{(GC.GetTotalAllocatedBytes() - allocated) / 1e6:0}", $"{pauses.Count}", $"{pauses.ElementAtOrDefault(pauses.Count / 2):0}", $"{pauses.LastOrDefault():0}");
        return run.Passed;
    }
}

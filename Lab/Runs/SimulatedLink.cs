using System.Diagnostics;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

/// <summary>A whole scenario in one process, in virtual time, on the simulated channel.</summary>
internal static class SimulatedLink
{
    private const double Slice = 0.02, LatestStart = 0.05;

    public static RunReport Run(Scenario scenario, RunOptions options)
    {
        using RunOutputs outputs = new(scenario, options, "downlink", "uplink");
        RunStations stations = new(scenario, true, [.. Enumerable.Range(0, scenario.Handsets.Count)], outputs.Files, scenario.Seed);
        ICellPlan cell = scenario.Cell;
        VirtualRunner runner = Connect(scenario, outputs.Start(stations, [.. stations.Members.Select((member, index) =>
            new StreamPlan(index > 1 ? $"downlink-{index - 1}" : member.Hears, [index], cell.SampleRate, member.IsBase ? cell.UplinkHz : cell.DownlinkHz))], realTime: false));

        double limit = options.Seconds ?? (options.HasFiles || options.IsPaced ? double.MaxValue : scenario.Seconds), progressed = 0;
        TimeSpan started = Environment.CpuUsage.TotalTime;
        long wall = Stopwatch.GetTimestamp();
        for (long progress = 0, slices = 1; runner.Seconds < limit && !stations.IsDone && !outputs.IsStopped; slices++)
        {
            outputs.Serve(stations, realTime: false);
            runner.RunUntil(Math.Min(limit, slices * Slice));
            if (options.IsPaced && TimeSpan.FromSeconds(runner.Seconds) - Stopwatch.GetElapsedTime(wall) is { Ticks: > 0 } ahead)
                Thread.Sleep(ahead);
            (progress, progressed) = (stations.Progress, stations.Progress > progress ? runner.Seconds : progressed);
            if (options is { HasFiles: true, Seconds: null } && runner.Seconds - progressed > cell.Patience)
                break;
        }

        double cpuSeconds = (Environment.CpuUsage.TotalTime - started).TotalSeconds;
        outputs.Commit(stations, []);
        return outputs.Amend(stations.Report(runner.Seconds, cpuSeconds, new(0, 0)));
    }

    /// <summary>Puts a base station and its handsets on one medium. Each handset has its own oscillator and start time.</summary>
    public static VirtualRunner Connect(Scenario scenario, IReadOnlyList<ISampleProcessor> stations)
    {
        ICellPlan cell = scenario.Cell;
        int step = Math.Min(ISampleProcessor.LargestStep, stations.Min(station => station.Lead) / 3);
        Medium medium = new(cell.SampleRate, cell.SearchBandwidth, step, scenario.Seed);
        VirtualRunner runner = new(step);
        Prng random = new(Prng.Derive(scenario.Seed, -2));

        // The noise suits the strongest handset, and the others are further away.
        double best = scenario.Handsets.Max(handset => handset.SnrDb);
        FrontEnd frontEnd = scenario.FrontEnd with { NoisePower = cell.NoisePower(best) };
        Terminal mast = medium.Add(default, frontEnd, stations[0].Lead);
        runner.Add(stations[0], mast);
        List<(Terminal Place, double GainDb)> neighbours = [];
        foreach (Interferer interferer in cell.CreateInterferers(new(Prng.Derive(scenario.Seed, -3))))
        {
            Terminal place = medium.Add(default, new(), interferer.Source.Lead);
            runner.Add(interferer.Source, place);
            if (interferer.Uplink)
                medium.Connect(place, mast, new(cell.UplinkHz, interferer.GainDb));
            else
                neighbours.Add((place, interferer.GainDb));
        }

        foreach ((HandsetChannel channel, ISampleProcessor station) in scenario.Handsets.Zip(stations.Skip(1)))
        {
            Terminal handset = medium.Add(new(channel.Ppm, channel.DriftPpmPerSecond, LatestStart * random.NextDouble()), frontEnd, station.Lead);
            medium.Connect(mast, handset, channel.Path(cell.DownlinkHz, channel.SnrDb - best));
            medium.Connect(handset, mast, channel.Path(cell.UplinkHz, channel.SnrDb - best));
            foreach ((Terminal place, double gainDb) in neighbours)
                medium.Connect(place, handset, channel.Path(cell.DownlinkHz, gainDb));
            runner.Add(station, handset);
        }

        return runner;
    }
}

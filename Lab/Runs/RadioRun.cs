using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

/// <summary>One end of a scenario on a radio, or both ends on a radio that is cabled to itself.</summary>
internal static class RadioRun
{
    public static RunReport Base(Scenario scenario, RadioConfig radio, RunOptions options) =>
        Run(scenario, radio, options, true, [], "uplink", new(scenario.Cell.SampleRate, scenario.Cell.Bandwidth, scenario.Cell.UplinkHz, scenario.Cell.DownlinkHz));

    public static RunReport Handset(Scenario scenario, int number, RadioConfig radio, RunOptions options) =>
        Run(scenario, radio, options, false, [number], "downlink", new(scenario.Cell.SampleRate, scenario.Cell.Bandwidth, scenario.Cell.DownlinkHz, scenario.Cell.UplinkHz));

    /// <summary>The downlink is on its own channel, and the uplink beside it.</summary>
    public static RunReport Link(Scenario scenario, RadioConfig radio, RunOptions options)
    {
        ICellPlan cell = scenario.Cell;
        (double down, double up) = cell.SideBySideHz;
        double centre = cell.DownlinkHz - down, width = (2 * Math.Max(Math.Abs(down), Math.Abs(up))) + cell.Bandwidth;
        double rate = cell.SampleRate * Math.Ceiling(width / 0.9 / cell.SampleRate);
        options = options with { Seconds = options.Seconds ?? (options.HasFiles ? null : scenario.Seconds) };
        return Run(scenario, radio, options, true, [.. Enumerable.Range(0, scenario.Handsets.Count)], "loop", new(rate, width, centre, centre) { Looped = true });
    }

    private static RunReport Run(Scenario scenario, RadioConfig config, RunOptions options, bool withBase, int[] handsets, string stream, RadioRequest request)
    {
        ICellPlan cell = scenario.Cell;
        using RunOutputs outputs = new(scenario, options, stream);
        using SoapyRadio radio = SoapyRadio.Open(config, request);
        if (radio.SampleRate < cell.SampleRate * (1 - 1e-6) && 0.9 * radio.SampleRate < cell.Bandwidth)
            throw new BadInputException($"radio '{radio.Name}' gives {Quantity.Rate(radio.SampleRate)}, too little for a signal that is {Quantity.Hertz(cell.Bandwidth)} wide");
        WarmUp(scenario);

        // Another run may still be on the air, so this one's tags and random access must differ from it.
        RunStations stations = new(scenario, withBase, handsets, outputs.Files, (ulong)Random.Shared.NextInt64());
        (double down, double up) = request.Looped ? cell.SideBySideHz : default;
        ISampleProcessor station = stations.Members is [Member only] && Math.Abs((radio.SampleRate / cell.SampleRate) - 1) < 1e-8
            ? only.Station
            : new Multiplexer([.. stations.Members.Select(member => member.IsBase ? new Tenant(member.Station, up, down) : new(member.Station, down, up))], cell.SampleRate, radio.SampleRate, cell.SearchBandwidth);

        (long progress, double progressed) = (0, 0);
        outputs.Serve(stations, realTime: true);
        var result = RadioStream.Run(radio, outputs.Tap(stream, station, radio.SampleRate, request.ReceiveHz), seconds =>
        {
            outputs.Serve(stations, realTime: true);
            (progress, progressed) = (stations.Progress, stations.Progress > progress ? seconds : progressed);
            // One end alone waits as long as it takes for the other to be started.
            bool givenUp = request.Looped && options.Seconds is null && seconds - progressed > cell.Patience;
            return !(seconds >= options.Seconds || givenUp || stations.IsDone || options.Stop.IsCancellationRequested);
        });
        outputs.Commit(stations, result.Gaps);
        return stations.Report(result.Seconds, result.CpuSeconds, result.Report);
    }

    // A short simulated run gets the whole sample path compiled before the radio starts.
    private static void WarmUp(Scenario scenario)
    {
        Scenario clean = scenario with { Handsets = [new()], FrontEnd = new(), Traffic = (300, 300) };
        RunStations stations = new(clean, true, [0], null, 1);
        VirtualRunner runner = SimulatedLink.Connect(clean, [.. stations.Members.Select(member => member.Station)]);
        while (!stations.IsDone && runner.Seconds < scenario.Cell.Patience)
            runner.RunUntil(runner.Seconds + 0.1);
    }
}

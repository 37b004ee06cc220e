using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

/// <summary>One end of a scenario on a radio, both ends on a radio that is cabled to itself, or each end on its own radio.</summary>
internal static class RadioRun
{
    public static RunReport Base(Scenario scenario, RadioConfig radio, RunOptions options) => Run(scenario, options, true, [], Mast(scenario.Cell, radio));

    public static RunReport Handset(Scenario scenario, int number, RadioConfig radio, RunOptions options) => Run(scenario, options, false, [number], Handsets(scenario.Cell, radio, [0]));

    /// <param name="scenario">What to run.</param>
    /// <param name="radios">One that is cabled to itself, or the base station's and the handsets'.</param>
    /// <param name="options">The rest.</param>
    public static RunReport Link(Scenario scenario, IReadOnlyList<RadioConfig> radios, RunOptions options)
    {
        (ICellPlan cell, int count) = (scenario.Cell, scenario.Handsets.Count);
        options = options with { Seconds = options.Seconds ?? (options.HasFiles || options.IsPaced ? null : scenario.Seconds) };
        return Run(scenario, options, true, [.. Enumerable.Range(0, count)], radios is [RadioConfig only]
            ? [Loop(cell, only, [.. Enumerable.Range(0, 1 + count)])]
            : [Mast(cell, radios[0]), Handsets(cell, radios[1], [.. Enumerable.Range(1, count)])]);
    }

    private static Place Mast(ICellPlan cell, RadioConfig radio) => new(radio, "uplink", [0], new(cell.SampleRate, cell.Bandwidth, cell.UplinkHz, cell.DownlinkHz));

    private static Place Handsets(ICellPlan cell, RadioConfig radio, int[] members) => new(radio, "downlink", members, new(cell.SampleRate, cell.Bandwidth, cell.DownlinkHz, cell.UplinkHz));

    // The downlink is on its own channel, and the uplink beside it.
    private static Place Loop(ICellPlan cell, RadioConfig radio, int[] members)
    {
        (double down, double up) = cell.SideBySideHz;
        double centre = cell.DownlinkHz - down, width = (2 * Math.Max(Math.Abs(down), Math.Abs(up))) + cell.Bandwidth;
        return new(radio, "loop", members, new(cell.SampleRate * Math.Ceiling(width / 0.9 / cell.SampleRate), width, centre, centre) { Looped = true });
    }

    private static RunReport Run(Scenario scenario, RunOptions options, bool withBase, int[] handsets, params Place[] places)
    {
        using RunOutputs outputs = new(scenario, options, [.. places.Select(place => place.Stream)]);
        using SoapyRadio first = Open(scenario.Cell, places[0]);
        using SoapyRadio? second = places.Length > 1 ? Open(scenario.Cell, places[1]) : null;
        WarmUp(scenario);

        // Another run may still be on the air, so this one's tags and random access must differ from it.
        RunStations stations = new(scenario, withBase, handsets, outputs.Files, (ulong)Random.Shared.NextInt64(1L << 53), outputs.Tunnel);
        SoapyRadio[] radios = second is null ? [first] : [first, second];
        StreamPlan[] plans = [.. places.Zip(radios, (place, radio) => new StreamPlan(place.Stream, place.Members, radio.SampleRate, place.Request.ReceiveHz))];
        ISampleProcessor[] processors = outputs.Start(stations, plans, realTime: true);

        (long progress, double progressed) = (0, 0);
        outputs.Serve(stations, realTime: true);
        RadioStream[] streams = RadioStream.Run([.. radios.Zip(processors)], (seconds, troubles) =>
        {
            outputs.Serve(stations, realTime: true, troubles);
            (progress, progressed) = (stations.Progress, stations.Progress > progress ? seconds : progressed);
            // One end alone waits as long as it takes for the other to be started.
            bool givenUp = stations.IsLink && options is { HasFiles: true, Seconds: null } && seconds - progressed > scenario.Cell.Patience;
            return !(seconds >= options.Seconds || givenUp || stations.IsDone || outputs.IsStopped);
        });
        outputs.Commit(stations, [.. streams.Select(stream => stream.Gaps)]);
        return outputs.Amend(stations.Report(streams[0].Seconds, streams[0].CpuSeconds, RadioReport.Sum([.. streams.Select(stream => stream.Report)])));
    }

    private static SoapyRadio Open(ICellPlan cell, Place place)
    {
        var radio = SoapyRadio.Open(place.Radio, place.Request);
        if (radio.SampleRate >= cell.SampleRate * (1 - 1e-6) || 0.9 * radio.SampleRate >= cell.Bandwidth)
            return radio;
        using (radio)
            throw new BadInputException($"radio '{radio.Name}' gives {Quantity.Rate(radio.SampleRate)}, too little for a signal that is {Quantity.Hertz(cell.Bandwidth)} wide");
    }

    // A short simulated run gets the whole sample path compiled before the radio starts.
    private static void WarmUp(Scenario scenario)
    {
        Scenario clean = scenario with { Handsets = [new()], FrontEnd = new(), Traffic = (300, 300) };
        RunStations stations = new(clean, true, [0], null, 1);
        VirtualRunner runner = SimulatedLink.Connect(clean, [.. stations.Members.Select(member => member.Tapped)]);
        while (!stations.IsDone && runner.Seconds < scenario.Cell.Patience)
            runner.RunUntil(runner.Seconds + 0.1);
    }

    private sealed record Place(RadioConfig Radio, string Stream, int[] Members, RadioRequest Request);
}

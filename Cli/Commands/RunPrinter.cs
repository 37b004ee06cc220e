using SdrStack.Lab.Flights;
using SdrStack.Lab.Runs;

namespace SdrStack.Cli.Commands;

/// <summary>Prints the results of runs.</summary>
internal static class RunPrinter
{
    // The figures that people are shown, and their headings.
    private static readonly (string Key, string Heading, string Format)[] Figures =
    [
        ("snrDb", "SNR (dB)", "0.0"), ("cfoHz", "offset (Hz)", "0;-0;0"), ("timingAdvance", "timing advance", "0"),
        ("downlinkCs", "coding down", "CS-0"), ("uplinkCs", "coding up", "CS-0"), ("downlinkBursts", "bursts down", "0"), ("uplinkBursts", "bursts up", "0"),
        ("cqi", "CQI", "0"), ("downlinkMcs", "MCS down", "0"), ("uplinkMcs", "MCS up", "0"), ("missedCaught", "misses caught", "0"), ("missedUnseen", "unseen", "0"),
        ("downlinkFormat", "format down", "0"), ("uplinkFormat", "format up", "0"),
        ("downlinkPacketBits", "packet down", "0"), ("uplinkPacketBits", "packet up", "0"), ("downlinkRatioDb", "ratio down (dB)", "0.0"), ("uplinkRatioDb", "ratio up (dB)", "0.0"),
    ];

    public static ExitStatus Print(Output output, IReadOnlyList<RunReport> runs)
    {
        RunReport all = RunReport.Sum(runs);
        output.Result(all, () =>
        {
            foreach ((int index, RunReport run) in runs.Index())
            {
                if (index > 0)
                    output.Line();
                Print(output, run);
            }
        });
        if (output.IsJson)
            Array.ForEach([.. runs.Select(run => run.Flight).OfType<FlightReport>()], flight => Print(output.Note, flight));
        return all.FileFault is string fault ? output.Fail(ExitStatus.BadInput, fault) : Status(output, all.Replay is null ? all.Radio : new(0, 0), all.Passed);
    }

    public static ExitStatus Status(Output output, RadioReport radio, bool passed) =>
        radio.Fault is string fault ? output.Fail(ExitStatus.RadioFault, fault) : passed ? ExitStatus.Done : ExitStatus.Failed;

    public static void Print(Action<string> line, FlightReport flight)
    {
        line("  The flight recorder saved what the receivers heard. To replay it:");
        line($"    {flight.Replay}");
    }

    public static void Print(Output output, RadioReport radio)
    {
        foreach (RadioReport each in radio.Radios ?? [])
            Print(output, each);
        if (radio.Ports is null)
            return;
        output.Line($"  Radio {radio.Name}: {radio.Ports}{(radio.TemperatureC is double degrees ? $", {degrees:0} °C" : "")}.");
        output.Line($"  {radio.SamplesLost} samples lost{(radio.Gaps is [var first, ..] ? $", first at {first.Seconds:0.###} s" : "")}; late {radio.Late} times; {radio.ClippedPercent:0.##}% clipped.");
    }

    public static void Verdict(Output output, IReadOnlyList<string> problems)
    {
        foreach (string line in problems.Select(problem => $"FAILED: {problem}.").DefaultIfEmpty("PASSED"))
            output.Line(line);
    }

    private static void Print(Output output, RunReport run)
    {
        output.Line($"{run.Scenario}: {run.Cell}");
        output.Line($"  {run.AirSeconds:0.##} s of {(run.Radio.Name is null ? "simulated " : "")}air time took {run.CpuSeconds:0.##} s of processor time.");
        Print(output, run.Radio);
        if (run.Tun is { } tun)
            output.Line($"  Interface {tun.Name}: {tun.Sent} packets sent, {tun.Received} received, {tun.Dropped} dropped.");
        output.Line();
        output.Table(["", "bytes", "kbit/s", "blocks", "lost", "resent"], [Row("downlink (base to handset)", run.Downlink), Row("uplink (handset to base)", run.Uplink)]);
        output.Line();
        var shown = Figures.Where(figure => run.Handsets.Any(handset => handset.Figures.ContainsKey(figure.Key))).ToArray();
        output.Table(["handset", "bytes down", "bytes up", .. shown.Select(figure => figure.Heading)], run.Handsets.Select(handset => (string[])
        [
            $"{handset.Number}", $"{handset.Downlink.BytesDelivered}", $"{handset.Uplink.BytesDelivered}",
            .. shown.Select(figure => handset.Figures.TryGetValue(figure.Key, out double value) ? value.ToString(figure.Format, System.Globalization.CultureInfo.InvariantCulture) : "-"),
        ]));
        output.Line();
        Verdict(output, run.Problems);
        if (run.Flight is FlightReport flight)
            Print(output.Line, flight);
        if (run.Replay is ReplayReport replay)
            Print(output, replay);
    }

    private static void Print(Output output, ReplayReport replay)
    {
        string decoded = string.Join(", ", replay.Decoded.Select(reception => $"{reception.Station} decoded {reception.Blocks} blocks"));
        output.Line(replay.Same ? $"The replay gave the same result as the run: {decoded}."
            : replay.Cold ? $"The recording starts {replay.FromSeconds:0.###} s into a run on a radio, so the stations started cold and the result is not the run's: {decoded}. A larger --flight-seconds keeps the start."
            : $"The replay differs from the run, which was made by SdrStack {replay.RecordedBy}:");
        foreach (string difference in replay.Cold ? [] : replay.Differences)
            output.Line($"  {difference}");
    }

    private static string[] Row(string name, FlowReport flow) =>
        [name, $"{flow.BytesDelivered}", $"{flow.ThroughputBps / 1000:0.00}", $"{flow.Blocks}", $"{flow.BlockErrors}", $"{flow.Retransmissions}"];
}

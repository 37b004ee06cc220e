using System.CommandLine;
using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab;
using SdrStack.Lab.Bench;
using SdrStack.Lab.Decoding;

namespace SdrStack.Cli.Commands;

/// <summary>The commands that use a radio as an instrument.</summary>
internal static class RadioCommands
{
    private const double GsmRate = 13e6 / 12;

    public static Command Cable(Output output)
    {
        (Option<string> radio, Option<string> config) = (Usage.Radio(required: true), Usage.Config());
        (Option<double?> frequency, Option<double?> rate) = (Usage.Frequency("Where to test; by default mid-way in the first transmit range"), Usage.Rate("The delay depends on it; GSM's by default"));
        Option<bool> store = new("--store") { Description = "If the test passes, write the delay into the radio's entry for the stations to use" };
        return new Command("cable", "Test a radio that is cabled to itself, and measure its loop delay") { radio, config, frequency, rate, store }.Does(parsed =>
        {
            HardwareConfig file = parsed.LoadConfig(config);
            RadioConfig device = file.Find(parsed.GetRequiredValue(radio));
            CableReport report = CableTest.Run(device, parsed.GetValue(frequency), parsed.GetValue(rate) ?? GsmRate, output.Stop);
            if (report.Passed && parsed.GetValue(store))
            {
                file.StoreLoopDelay(device.Name, new(report.Radio.SampleRate!.Value, report.LoopDelayUs!.Value));
                report = report with { Stored = true };
            }

            output.Result(report, () => Print(output, report, file.Path));
            return RunPrinter.Status(output, report.Radio, report.Passed);
        });
    }

    public static Command Record(Output output)
    {
        (Option<string> radio, Option<string> config) = (Usage.Radio(required: true), Usage.Config());
        (Option<double?> frequency, Option<double?> rate) = (Usage.Frequency("The centre"), Usage.Rate("2M by default; the recording states what the radio gave"));
        (Option<string> file, Option<SampleFormat?> format) = (Usage.File("--output", "A SigMF recording, or raw as .cf32, .ci16, .ci8 or .cu8"), Usage.Format("The samples of a SigMF file; cf32 by default"));
        (Option<double?> seconds, Option<long?> channels) = (Usage.Number("--seconds", "How long; by default until Ctrl+C", 0.001, 1e7), Usage.Whole("--channels", "Record 2 antennas together, each to its own file", 1, 2));
        frequency.Required = file.Required = true;
        return new Command("record", "Record IQ samples from a radio") { radio, config, frequency, rate, file, format, seconds, channels }.Does(parsed =>
        {
            RadioRequest request = new(parsed.GetValue(rate) ?? 2e6, 0, parsed.GetValue(frequency)!.Value) { Antennas = (int)(parsed.GetValue(channels) ?? 1) };
            RecordingReport report = RadioRecording.Run(
                parsed.LoadConfig(config).Find(parsed.GetRequiredValue(radio)), request, parsed.GetRequiredValue(file), parsed.GetValue(format), parsed.GetValue(seconds), output.Stop);
            output.Result(report, () =>
            {
                output.Line($"Wrote {(report.Files.Count > 0 ? string.Join(" and ", report.Files) : "nothing")}: {report.Seconds:0.###} s at {Quantity.Rate(report.SampleRate)}.");
                RunPrinter.Print(output, report.Radio);
            });
            return RunPrinter.Status(output, report.Radio, report.Samples > 0);
        });
    }

    public static Command Scan(Output output)
    {
        (Option<string> radio, Option<string> config) = (Usage.Radio(required: true), Usage.Config());
        Argument<string> name = new("BAND") { Description = $"{BandScan.Names}; or part of one, as 935M..940M, arfcn:1..arfcn:25 or earfcn:1303" };
        Option<string> only = new("--air") { Description = "gsm or lte, for frequencies that both have a band on; gsm by default" };
        (Option<double?> rate, Option<double?> seconds) = (Usage.Rate("Sets the width of each step; 2M by default"), Usage.Number("--seconds", "How long to listen at each step; 0.75 for gsm and 0.25 for lte by default", 0.1, 4));
        return new Command("scan", "Find the cells in a band with a radio") { name, radio, config, only, rate, seconds }.Does(parsed =>
        {
            (IAirInterface air, Band band) = BandScan.Find(parsed.GetRequiredValue(name), parsed.GetValue(only) is string wanted ? AirInterfaces.Find(wanted) : null);
            RadioConfig device = parsed.LoadConfig(config).Find(parsed.GetRequiredValue(radio));
            (List<CellReport> cells, string? diagnosis) = output.WithProgress(progress =>
                BandScan.Run(device, air, band, parsed.GetValue(rate) ?? 2e6, parsed.GetValue(seconds) ?? air.ScanSeconds, done => progress(band.Name, done), output.Stop));
            output.Result(new { Band = band.Name, Cells = cells.Select(cell => cell.Figures), Diagnosis = diagnosis }, () =>
            {
                cells.ForEach(cell => DecodeCommand.Print(output, cell));
                if (diagnosis is not null)
                    output.Line($"{(cells.Count > 0 ? "Warning" : "Nothing found")}: {diagnosis}.");
            });
            return cells.Count > 0 ? ExitStatus.Done : ExitStatus.Failed;
        });
    }

    private static void Print(Output output, CableReport report, string path)
    {
        output.Line($"Cable test at {Quantity.Rate(report.Radio.SampleRate!.Value)}");
        RunPrinter.Print(output, report.Radio);
        output.Line();
        output.Table(["figure", "measured"], new (string Name, double? Value)[]
        {
            ("loop delay (µs)", report.LoopDelayUs), ("loop delay (samples)", report.LoopDelaySamples), ("gain (dB)", report.GainDb), ("SNR (dB)", report.SnrDb), ("EVM (%)", report.EvmPercent),
            ("frequency error (Hz)", report.FrequencyErrorHz), ("image rejection (dB)", report.ImageRejectionDb), ("DC (dBFS)", report.DcDbfs), ("clipped (%)", report.ClippedPercent),
        }.Where(figure => figure.Value is not null).Select(figure => new[] { figure.Name, $"{figure.Value:0.00}" }));
        output.Line();
        RunPrinter.Verdict(output, report.Problems);
        if (report.Passed)
            output.Line(report.Stored ? $"The delay is stored in {path}." : "Add --store to keep the delay for the stations.");
    }
}

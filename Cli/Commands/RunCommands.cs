using System.CommandLine;
using NLog;
using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

/// <summary>The commands that run a scenario.</summary>
internal static class RunCommands
{
    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    public static Command Link(Output output)
    {
        (Option<string> radio, Option<string> config) = (Usage.Radio(required: false), Usage.Config());
        Command command = new("link", "Run a base station and its handsets together, on a simulated channel or on one radio that is cabled to itself");
        ScenarioOptions options = new(command, scenarioIsOptional: true);
        command.Add(radio);
        command.Add(config);
        return command.Does(parsed =>
        {
            RunOptions run = options.Run(parsed, output.Stop);
            RadioConfig? device = parsed.GetValue(radio) is string name ? OnRadio(parsed, options, config, name) : null;

            // A tour of every scenario would write each file several times over.
            bool tour = options.Name(parsed) is null && device is null && run is { HasFiles: false, Pcap: null, Record: null };
            Scenario[] scenarios = [.. (tour ? ScenarioFile.BuiltIn : [options.Name(parsed) ?? "gsm"]).Select(each => options.Load(parsed, each))];
            return RunPrinter.Print(output, [.. scenarios.Select(scenario => device is null ? SimulatedLink.Run(scenario, run) : RadioRun.Link(scenario, device, run))]);
        });
    }

    public static Command Base(Output output) => OneEnd(output, new("base", "Run a base station on a radio"), (_, scenario, radio, run) => RadioRun.Base(scenario, radio, run));

    public static Command Handset(Output output)
    {
        Option<long?> number = Usage.Whole("--number", "Which of the scenario's handsets this is, from 0", 0, 1000);
        return OneEnd(output, new("handset", "Run a handset on a radio") { number }, (parsed, scenario, radio, run) => (int)(parsed.GetValue(number) ?? 0) is int which && which < scenario.Handsets.Count
            ? RadioRun.Handset(scenario, which, radio, run)
            : throw new BadInputException($"--number {parsed.GetValue(number)}: the scenario's handsets are numbered 0 to {scenario.Handsets.Count - 1}; --set handsets=N gives it more"));
    }

    public static Command Generate(Output output)
    {
        Option<string> file = Usage.File("--output", "The waveform: .sigmf-meta, .sigmf, .wav, or raw as .cf32, .ci16, .ci8 or .cu8");
        (Option<double?> rate, Option<SampleFormat?> format) = (Usage.Rate("Resample to this rate"), Usage.Format("The samples of a SigMF or WAV file; by default cf32 and ci16"));
        file.Required = true;
        Command command = new("generate", "Write a running cell's downlink to a file; it is clean unless channel options are given") { file, rate, format };
        ScenarioOptions options = new(command, receives: false);
        return command.Does(parsed =>
        {
            string path = parsed.GetRequiredValue(file);
            if (Path.HasExtension(path) && !IqWriter.KnowsExtension(path))
                throw new BadInputException($"--output {path}: the extension picks the format, and must be .sigmf-meta, .sigmf-data, .sigmf, .wav, .cf32, .ci16, .ci8 or .cu8");
            WaveformReport report = WaveformGenerator.Run(
                options.Load(parsed), path, parsed.GetValue(format), parsed.GetValue(rate), options.SetsChannel(parsed) ? options.AskedChannel(parsed) : null, options.Run(parsed, output.Stop));
            output.Result(report, () => output.Line($"Wrote {report.File}: {report.Seconds:0.###} s at {Quantity.Rate(report.SampleRate)}, for a carrier at {Quantity.Hertz(report.FrequencyHz)}."));
            return ExitStatus.Done;
        });
    }

    private static Command OneEnd(Output output, Command command, Func<ParseResult, Scenario, RadioConfig, RunOptions, RunReport> run)
    {
        (Option<string> radio, Option<string> config) = (Usage.Radio(required: true), Usage.Config());
        command.Add(radio);
        command.Add(config);
        ScenarioOptions options = new(command);
        return command.Does(parsed =>
            RunPrinter.Print(output, [run(parsed, options.Load(parsed), OnRadio(parsed, options, config, parsed.GetRequiredValue(radio)), options.Run(parsed, output.Stop))]));
    }

    private static RadioConfig OnRadio(ParseResult parsed, ScenarioOptions options, Option<string> config, string name)
    {
        RadioConfig radio = parsed.LoadConfig(config).Find(name);
        if (options.SetsChannel(parsed))
            Log.Warn("the channel options have no effect on a radio: they are for the simulated channel");
        return radio;
    }
}

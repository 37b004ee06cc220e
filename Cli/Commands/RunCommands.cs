using System.CommandLine;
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
    public static Command Link(Output output)
    {
        Command command = new("link", "Run a base station and its handsets together: on a simulated channel, on one radio that is cabled to itself, or on two radios");
        (ScenarioOptions options, LinkRadios radios, RunWatchers watchers) = (new(command, scenarioIsOptional: true), new(command), new(command, output));
        return command.Does(parsed =>
        {
            RunOptions run = options.Run(parsed, output.Stop);
            IReadOnlyList<RadioConfig> devices = radios.Find(parsed, options.Changes);

            // A tour of every scenario would write each file several times over.
            bool tour = options.Name(parsed) is null && devices.Count == 0 && !watchers.HasPage(parsed) && run is { HasFiles: false, Pcap: null, Record: null };
            Scenario[] scenarios = [.. (tour ? ScenarioFile.BuiltIn : [options.Name(parsed) ?? "gsm"]).Select(each => options.Load(parsed, each))];
            return RunPrinter.Print(output, [.. scenarios.TakeWhile((_, index) => index == 0 || !output.Stop.IsCancellationRequested).Select(scenario => watchers.Run(
                parsed, run, run.Seconds ?? (watchers.HasPage(parsed) ? null : scenario.Seconds), watched => devices.Count == 0 ? SimulatedLink.Run(scenario, watched) : RadioRun.Link(scenario, devices, watched)))]);
        });
    }

    public static Command Base(Output output) => OneEnd(output, new("base", "Run a base station on a radio"), null);

    public static Command Handset(Output output)
    {
        Option<long?> number = Usage.Whole("--number", "Which of the scenario's handsets this is, from 0", 0, 1000);
        return OneEnd(output, new("handset", "Run a handset on a radio") { number }, number);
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
                options.Load(parsed), path, parsed.GetValue(format), parsed.GetValue(rate), options.Changes.SetsChannel(parsed) ? options.AskedChannel(parsed) : null, options.Run(parsed, output.Stop));
            output.Result(report, () => output.Line($"Wrote {report.File}: {report.Seconds:0.###} s at {Quantity.Rate(report.SampleRate)}, for a carrier at {Quantity.Hertz(report.FrequencyHz)}."));
            return ExitStatus.Done;
        });
    }

    private static Command OneEnd(Output output, Command command, Option<long?>? number)
    {
        (ScenarioOptions options, LinkRadios radios, RunWatchers watchers) = (new(command), new(command, oneEnd: true), new(command, output));
        TunArguments tun = new(command);
        return command.Does(parsed =>
        {
            (Scenario scenario, RadioConfig radio, int? handset) = (options.Load(parsed), radios.Find(parsed, options.Changes)[0], number is null ? null : (int)(parsed.GetValue(number) ?? 0));
            if (handset >= scenario.Handsets.Count)
                throw new BadInputException($"--number {handset}: the scenario's handsets are numbered 0 to {scenario.Handsets.Count - 1}; --set handsets=N gives it more");
            RunOptions asked = tun.AddTo(parsed, options.Run(parsed, output.Stop), handset);
            return RunPrinter.Print(output, [watchers.Run(parsed, asked, asked.Seconds, watched => handset is int which ? RadioRun.Handset(scenario, which, radio, watched) : RadioRun.Base(scenario, radio, watched))]);
        });
    }
}

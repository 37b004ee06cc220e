using System.CommandLine;
using System.Runtime.InteropServices;
using SdrStack.Cli.Commands;
using SdrStack.Radio;

namespace SdrStack.Cli;

/// <summary>What the process returns.</summary>
internal enum ExitStatus
{
    Done = 0,

    /// <summary>It ran, but an expectation failed or nothing decoded.</summary>
    Failed = 1,
    BadInput = 2,
    RadioFault = 3,
}

internal static partial class Program
{
    public static int Main(string[] args)
    {
        // A shell script starts its background jobs with SIGINT ignored, but a transmitter must stop when it is told to.
        if (!OperatingSystem.IsWindows())
            _ = SetSignalHandler(2, 0);
        using CancellationTokenSource stop = new();
        void OnSignal(PosixSignalContext signal)
        {
            // The first signal ends the run tidily, with the transmitter quiet. A second one ends the process.
            signal.Cancel = !stop.IsCancellationRequested;
            stop.Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, OnSignal);
        Output.StartLog(Console.Error, args.Contains(Output.Verbose.Name));
        using Stream output = Console.OpenStandardOutput();
        return (int)Run(args, output, Console.Error, stop.Token);
    }

    public static ExitStatus Run(string[] args, Stream standardOutput, TextWriter standardError, CancellationToken stop = default)
    {
        using Output output = new(standardOutput, standardError, stop);
        Command root = new("sdrstack", "A software-defined-radio base station and handset emulator. Start with 'sdrstack link'.")
        {
            RunCommands.Link(output), RunCommands.Base(output), RunCommands.Handset(output), RunCommands.Generate(output), DecodeCommand.Create(output),
            SweepCommand.Create(output), ProbeCommand.Create(output), RadioCommands.Cable(output), RadioCommands.Record(output), RadioCommands.Scan(output),
            RegressCommand.Create(output), ReplayCommand.Create(output), HopCommand.Create(output), MasksCommand.Create(output),
            Output.Json, Output.Verbose, new System.CommandLine.Help.HelpOption(), new VersionOption(),
        };
        try
        {
            ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
            if (Usage.Mistake(parsed) is string mistake)
                throw new BadInputException(mistake);
            output.IsJson = parsed.GetValue(Output.Json);
            return (ExitStatus)parsed.Invoke(new() { Output = output.Text, Error = standardError, EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            return output.Fail(ExitStatus.BadInput, error.Message);
        }
        catch (RadioFaultException error)
        {
            return output.Fail(ExitStatus.RadioFault, error.Message);
        }
        catch (OperationCanceledException)
        {
            return output.Fail(ExitStatus.Failed, "stopped before the end; no file was changed");
        }
    }

    [LibraryImport("libc", EntryPoint = "signal")]
    private static partial nint SetSignalHandler(int signal, nint handler);
}

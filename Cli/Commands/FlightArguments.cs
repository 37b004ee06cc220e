using System.CommandLine;
using SdrStack.Lab.Flights;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

/// <summary>The flight recorder's options.</summary>
internal sealed class FlightArguments
{
    private readonly Option<string> _folder = new("--flights") { HelpName = "FOLDER" };
    private readonly Option<double?> _seconds = Usage.Number("--flight-seconds", "How much the flight recorder keeps; by default what fits in 1 GiB, and at most 10 s of a simulated run", 0.01, 1e5);

    /// <param name="command">Gets the options.</param>
    /// <param name="otherwise">What happens without them, for the help.</param>
    public FlightArguments(Command command, string otherwise)
    {
        _folder.Description = $"If a run fails, save the last seconds that it received here; {otherwise}";
        command.Add(_folder);
        command.Add(_seconds);
    }

    // The launcher, an installed tool, or the runtime with our assembly: whichever started this process starts the replay too.
    private static string Self =>
        Environment.GetEnvironmentVariable("SDRSTACK_HOME") is string home && File.Exists(Path.Join(home, "sdrstack")) ? Shell.Quote(Path.Join(home, "sdrstack"))
        : Environment.ProcessPath is string path && Path.GetFileNameWithoutExtension(path).StartsWith("sdrstack", StringComparison.OrdinalIgnoreCase) ? Shell.Quote(path)
        : $"dotnet {Shell.Quote(typeof(FlightArguments).Assembly.Location)}";

    /// <returns>Null if nothing is to be recorded.</returns>
    public FlightOptions? Options(ParseResult parsed, string? fallback = null)
    {
        if ((parsed.GetValue(_folder) ?? fallback) is not string folder)
            return parsed.GetValue(_seconds) is null ? null : throw new BadInputException("--flight-seconds needs --flights FOLDER");
        return folder == "" || File.Exists(folder) ? throw new BadInputException($"--flights: '{folder}' is not a folder") : new(folder, parsed.GetValue(_seconds), Self);
    }
}

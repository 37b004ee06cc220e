using System.CommandLine;
using SdrStack.Lab.Flights;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

/// <summary>What watches a run of link, base or handset: the dashboard, the page and the flight recorder.</summary>
internal sealed class RunWatchers
{
    private const double RateSeconds = 0.25;

    private readonly Output _output;
    private readonly FlightArguments _flights;
    private readonly Option<bool> _web = new("--web") { Description = "Serve a live page on 127.0.0.1. A simulated link then runs in real time, until Ctrl+C or --seconds" };
    private readonly Option<long?> _port = Usage.Whole("--port", "The page's port; by default any that is free", 1, 65535);
    private readonly Option<bool> _plain = new("--no-dashboard") { Description = "Draw nothing on the terminal while it runs" };

    public RunWatchers(Command command, Output output)
    {
        foreach (Option option in (Option[])[_web, _port, _plain])
            command.Add(option);
        (_output, _flights) = (output, new(command, "by default nothing is kept"));
    }

    public bool HasPage(ParseResult parsed) => parsed.GetValue(_web) || (parsed.GetValue(_port) is null ? false : throw new BadInputException("--port needs --web"));

    /// <param name="parsed">The command line.</param>
    /// <param name="options">The run's.</param>
    /// <param name="seconds">How long it will be, if that is known.</param>
    /// <param name="run">Makes the run.</param>
    public RunReport Run(ParseResult parsed, RunOptions options, double? seconds, Func<RunOptions, RunReport> run)
    {
        FlightRecorder? flight = _flights.Options(parsed) is FlightOptions flights ? new(flights, seconds) : null;
        if (flight is not null && (options.HasFiles || options.Tun is not null))
            throw new BadInputException("--flights needs test traffic, since a replay does not have your data; --record keeps the samples of any run");
        RunMonitor monitor = new(RateSeconds);
        using LiveServer? server = HasPage(parsed) ? new(monitor, (int?)parsed.GetValue(_port)) : null;
        if (server is not null)
            _output.Note($"The live view is at {server.Address}");

        RunReport report;
        using TerminalSeat? seat = _output.HasTerminal ? new() : null;
        using (Dashboard? dashboard = seat is null || parsed.GetValue(_plain) || Environment.GetEnvironmentVariable("TERM") == "dumb" ? null : new(monitor, seat))
            report = run(options with { Flight = flight, Watchers = server is null && dashboard is null ? [] : [monitor], IsPaced = server is not null });
        return report is { Passed: false, FileFault: null } ? report with { Flight = flight?.Save(report) } : report;
    }
}

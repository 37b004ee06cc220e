using System.CommandLine;
using SdrStack.Lab.Flights;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

/// <summary>What watches a run of link, base or handset.</summary>
internal sealed class RunWatchers(Command command)
{
    private readonly FlightArguments _flights = new(command, "by default nothing is kept");

    /// <param name="parsed">The command line.</param>
    /// <param name="options">The run's.</param>
    /// <param name="seconds">How long it will be, if that is known.</param>
    /// <param name="run">Makes the run.</param>
    public RunReport Run(ParseResult parsed, RunOptions options, double? seconds, Func<RunOptions, RunReport> run)
    {
        FlightRecorder? flight = _flights.Options(parsed) is FlightOptions flights ? new(flights, seconds) : null;
        if (flight is not null && options.HasFiles)
            throw new BadInputException("--flights needs test traffic, since a replay does not have your data; --record keeps the samples of any run");
        RunReport report = run(options with { Flight = flight });
        return report is { Passed: false, FileFault: null } ? report with { Flight = flight?.Save(report) } : report;
    }
}

using System.Globalization;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;

namespace SdrStack.Lab;

/// <summary>
/// A base station and its handsets on the simulated channel, as <c>sdrstack link</c> runs them. It needs no radio, runs
/// as fast as the processor allows, and gives the same result for the same seed. Several may run at once.
/// </summary>
public sealed class Simulation
{
    private readonly Scenario _scenario;

    /// <summary>Reads and checks a scenario.</summary>
    /// <param name="scenario">A scenario file, or a built-in name such as <c>gsm</c> or <c>lte-tdd</c>.</param>
    /// <param name="settings">Changes to it, each as <c>--set</c> takes them: <c>channel.snr=12</c>, <c>handsets=3</c>, <c>seed=7</c>.</param>
    /// <exception cref="ArgumentException">The scenario or a setting cannot be used. The message names the cause.</exception>
    public Simulation(string scenario, params string[] settings)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        ArgumentNullException.ThrowIfNull(settings);
        try
        {
            _scenario = InAnyLocale(() => ScenarioFile.Load(scenario, settings));
        }
        catch (BadInputException error)
        {
            throw new ArgumentException(error.Message, error);
        }
    }

    /// <summary>Runs the scenario's own traffic for its <c>seconds</c>.</summary>
    /// <param name="cancellationToken">Gives the run up.</param>
    /// <returns>What happened. A link that fails is a result, not an exception.</returns>
    /// <exception cref="OperationCanceledException">The run was given up.</exception>
    public LinkResult Run(CancellationToken cancellationToken = default) => new(Simulate(new() { Stop = cancellationToken }), []);

    /// <summary>Sends bytes down to the first handset, which sends them back. It ends when they are back, or when the link has long made no progress.</summary>
    /// <param name="data">What to send. It passes through the temporary folder.</param>
    /// <param name="cancellationToken">Gives the run up.</param>
    /// <returns>What happened, with what came back in <see cref="LinkResult.Received"/>.</returns>
    /// <exception cref="OperationCanceledException">The run was given up.</exception>
    public LinkResult Echo(ReadOnlySpan<byte> data, CancellationToken cancellationToken = default)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("sdrstack-");
        try
        {
            string sent = Path.Join(folder.FullName, "sent");
            File.WriteAllBytes(sent, data);
            RunReport report = Simulate(new() { Send = sent, Receive = Path.Join(folder.FullName, "back"), Stop = cancellationToken });

            // Part of a file has a longer name.
            return new(report, folder.GetFiles("back*") is [FileInfo back] ? File.ReadAllBytes(back.FullName) : []);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    // The program is built without locales, but a host may have any.
    private static T InAnyLocale<T>(Func<T> work)
    {
        CultureInfo culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return work();
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    private RunReport Simulate(RunOptions options)
    {
        RunReport report = InAnyLocale(() => SimulatedLink.Run(_scenario, options));
        options.Stop.ThrowIfCancellationRequested();
        return report;
    }
}

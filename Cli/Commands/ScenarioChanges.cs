using System.CommandLine;

namespace SdrStack.Cli.Commands;

/// <summary>The options that change a scenario's keys.</summary>
internal sealed class ScenarioChanges
{
    private readonly Option<long?> _seed = Usage.Whole("--seed", "Fixes noise, fading and every random choice of a simulated run", 0, 1L << 53);
    private readonly Option<double?> _snr = Usage.Number("--snr", "The simulated channel's signal-to-noise ratio in dB", -60, 200);
    private readonly Option<double?> _ppm = Usage.Number("--ppm", "The simulated handset's oscillator error", -1000, 1000);
    private readonly Option<string> _fading = new("--fading") { Description = "Simulated multipath: none, tu50, tu1hz, epa5, eva70, etu300 and so on", HelpName = "PROFILE" };
    private readonly Option<string[]> _set = new("--set") { Description = "Change any scenario key, as in handsets=7 or cell.timeslots=[2,3]; may be repeated", HelpName = "KEY=VALUE" };

    public ScenarioChanges(Command command)
    {
        foreach (Option option in (Option[])[Seconds, _seed, _snr, _ppm, _fading, _set])
            command.Add(option);
    }

    public Option<double?> Seconds { get; } = Usage.Number("--seconds", "End after this much air time", 0.001, 1e7);

    /// <summary>Whether the command line asks for any part of a simulated channel.</summary>
    public bool SetsChannel(ParseResult parsed) => All(parsed).Any(change => change.TrimStart().StartsWith("channel", StringComparison.OrdinalIgnoreCase));

    /// <summary>The named options come first, so that --set can still single out one handset.</summary>
    public IEnumerable<string> All(ParseResult parsed) => new (string Key, object? Value)[]
    {
        ("seconds", parsed.GetValue(Seconds)), ("seed", parsed.GetValue(_seed)), ("channel.snr", parsed.GetValue(_snr)),
        ("channel.ppm", parsed.GetValue(_ppm)), ("channel.fading", parsed.GetValue(_fading)),
    }.Where(change => change.Value is not null).Select(change => $"{change.Key}={change.Value}").Concat(parsed.GetValue(_set) ?? []);
}

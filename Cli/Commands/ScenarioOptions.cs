using System.CommandLine;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Cli.Commands;

/// <summary>The argument and options of every command that runs a scenario.</summary>
internal sealed class ScenarioOptions
{
    private readonly Argument<string?> _scenario = new("SCENARIO") { Description = $"A JSON file, or one of: {string.Join(", ", ScenarioFile.BuiltIn)}" };
    private readonly Option<double?> _seconds = Usage.Number("--seconds", "End after this much air time", 0.001, 1e7);
    private readonly Option<long?> _seed = Usage.Whole("--seed", "Fixes noise, fading and every random choice of a simulated run", 0, 1L << 53);
    private readonly Option<double?> _snr = Usage.Number("--snr", "The simulated channel's signal-to-noise ratio in dB", -60, 200);
    private readonly Option<double?> _ppm = Usage.Number("--ppm", "The simulated handset's oscillator error", -1000, 1000);
    private readonly Option<string> _fading = new("--fading") { Description = "Simulated multipath: none, tu50, tu1hz, epa5, eva70, etu300 and so on", HelpName = "PROFILE" };
    private readonly Option<string[]> _set = new("--set") { Description = "Change any scenario key, as in handsets=7 or cell.timeslots=[2,3]; may be repeated", HelpName = "KEY=VALUE" };
    private readonly Option<string> _pcap = Usage.File("--pcap", "Capture the blocks, for Wireshark");
    private readonly Option<string> _record = new("--record") { Description = "Record what is received, as PREFIX-downlink or PREFIX-uplink in SigMF", HelpName = "PREFIX" };
    private readonly Option<string> _send = Usage.File("--send", "Send this file instead of test traffic");
    private readonly Option<string> _receive = Usage.File("--receive", "Write the file that arrives");

    public ScenarioOptions(Command command, bool scenarioIsOptional = false, bool receives = true)
    {
        _scenario.Arity = scenarioIsOptional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne;
        command.Add(_scenario);
        foreach (Option option in (Option[])[_seconds, _seed, _snr, _ppm, _fading, _set, _pcap, _send, .. receives ? (Option[])[_receive, _record] : []])
            command.Add(option);
    }

    public string? Name(ParseResult parsed) => parsed.GetValue(_scenario);

    /// <summary>Whether the command line asks for any part of a simulated channel.</summary>
    public bool SetsChannel(ParseResult parsed) => Changes(parsed).Any(change => change.TrimStart().StartsWith("channel", StringComparison.OrdinalIgnoreCase));

    public Scenario Load(ParseResult parsed, string? name = null)
    {
        name ??= Name(parsed)!;
        if (!ScenarioFile.BuiltIn.Contains(name))
            OutputFile.RequireDistinct(name, parsed.GetValue(_pcap), parsed.GetValue(_receive));
        return ScenarioFile.Load(name, Changes(parsed));
    }

    public RunOptions Run(ParseResult parsed, CancellationToken stop) => new()
    {
        Seconds = parsed.GetValue(_seconds) ?? (Changes(parsed).Any(change => change.StartsWith("seconds=", StringComparison.OrdinalIgnoreCase)) ? Load(parsed, Name(parsed) ?? "gsm").Seconds : null),
        Send = parsed.GetValue(_send),
        Receive = parsed.GetValue(_receive),
        Pcap = parsed.GetValue(_pcap),
        Record = parsed.GetValue(_record),
        Stop = stop,
    };

    /// <summary>The channel that was asked for on the command line, and a perfect one where it is silent.</summary>
    public HandsetChannel AskedChannel(ParseResult parsed) =>
        ScenarioFile.Load(Name(parsed)!, ["channel={\"snr\":200}", "handsets=1", .. Changes(parsed)]).Handsets[0];

    // The named options come first, so that --set can still single out one handset.
    private IEnumerable<string> Changes(ParseResult parsed) => new (string Key, object? Value)[]
    {
        ("seconds", parsed.GetValue(_seconds)), ("seed", parsed.GetValue(_seed)), ("channel.snr", parsed.GetValue(_snr)),
        ("channel.ppm", parsed.GetValue(_ppm)), ("channel.fading", parsed.GetValue(_fading)),
    }.Where(change => change.Value is not null).Select(change => $"{change.Key}={change.Value}").Concat(parsed.GetValue(_set) ?? []);
}

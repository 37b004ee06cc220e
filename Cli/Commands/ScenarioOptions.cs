using System.CommandLine;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;

namespace SdrStack.Cli.Commands;

/// <summary>The argument and options of every command that runs a scenario.</summary>
internal sealed class ScenarioOptions
{
    private readonly Argument<string?> _scenario = new("SCENARIO") { Description = $"A JSON file, or one of: {string.Join(", ", ScenarioFile.BuiltIn)}" };
    private readonly Option<string> _pcap = Usage.File("--pcap", "Capture the blocks, for Wireshark");
    private readonly Option<string> _record = new("--record") { Description = "Record what is received, as PREFIX-downlink or PREFIX-uplink in SigMF", HelpName = "PREFIX" };
    private readonly Option<string> _send = Usage.File("--send", "Send this file instead of test traffic");
    private readonly Option<string> _receive = Usage.File("--receive", "Write the file that arrives");

    public ScenarioOptions(Command command, bool scenarioIsOptional = false, bool receives = true)
    {
        _scenario.Arity = scenarioIsOptional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne;
        command.Add(_scenario);
        Changes = new(command);
        foreach (Option option in (Option[])[_pcap, _send, .. receives ? (Option[])[_receive, _record] : []])
            command.Add(option);
    }

    public ScenarioChanges Changes { get; }

    public string? Name(ParseResult parsed) => parsed.GetValue(_scenario);

    public Scenario Load(ParseResult parsed, string? name = null)
    {
        name ??= Name(parsed)!;
        if (!ScenarioFile.BuiltIn.Contains(name))
            OutputFile.RequireDistinct(name, parsed.GetValue(_pcap), parsed.GetValue(_receive));
        return ScenarioFile.Load(name, Changes.All(parsed));
    }

    public RunOptions Run(ParseResult parsed, CancellationToken stop) => new()
    {
        Seconds = parsed.GetValue(Changes.Seconds) ?? (Changes.All(parsed).Any(change => change.StartsWith("seconds=", StringComparison.OrdinalIgnoreCase)) ? Load(parsed, Name(parsed) ?? "gsm").Seconds : null),
        Send = parsed.GetValue(_send),
        Receive = parsed.GetValue(_receive),
        Pcap = parsed.GetValue(_pcap),
        Record = parsed.GetValue(_record),
        Stop = stop,
    };

    /// <summary>The channel that was asked for on the command line, and a perfect one where it is silent.</summary>
    public HandsetChannel AskedChannel(ParseResult parsed) =>
        ScenarioFile.Load(Name(parsed)!, ["channel={\"snr\":200}", "handsets=1", .. Changes.All(parsed)]).Handsets[0];
}

using System.CommandLine;
using NLog;
using SdrStack.Hardware.Devices;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

/// <summary>The options that put a run on radios.</summary>
internal sealed class LinkRadios
{
    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    private readonly Option<string[]> _radios = new("--radio") { HelpName = "NAME" };
    private readonly Option<string> _config = Usage.Config();
    private readonly int _most;

    /// <param name="command">Gets the options.</param>
    /// <param name="oneEnd">Whether it runs a single station, which must have one radio.</param>
    public LinkRadios(Command command, bool oneEnd = false)
    {
        (_most, _radios.Required) = (oneEnd ? 1 : 2, oneEnd);
        _radios.Description = "A radio's name in hw-config.json" + (oneEnd ? "" : ": one that is cabled to itself or, given twice, the base station's and then the handsets'");
        command.Add(_radios);
        command.Add(_config);
    }

    public IReadOnlyList<RadioConfig> Find(ParseResult parsed, ScenarioChanges changes)
    {
        if (parsed.GetValue(_radios) is not [_, ..] names)
            return [];
        if (names.Length > _most)
            throw new BadInputException($"--radio is given {names.Length} times, but {parsed.CommandResult.Command.Name} takes {(_most == 1 ? "one radio" : "one radio or two")}");
        RadioConfig[] radios = [.. names.Select(parsed.LoadConfig(_config).Find)];
        if (radios is [RadioConfig first, RadioConfig second] && first.Name == second.Name)
            throw new BadInputException($"--radio {first.Name} is given twice; give it once if it is cabled to itself");
        if (changes.SetsChannel(parsed))
            Log.Warn("the channel options have no effect on a radio: they are for the simulated channel");
        return radios;
    }
}

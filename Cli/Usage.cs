using System.CommandLine;
using System.CommandLine.Parsing;
using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab;
using SdrStack.Radio;

namespace SdrStack.Cli;

/// <summary>Kinds of option that several commands have, and one line for any mistake in using them.</summary>
internal static class Usage
{
    public static Option<string> Radio(bool required) => new("--radio") { Description = "A radio's name in hw-config.json", HelpName = "NAME", Required = required };

    public static Option<string> Config() => File("--config", $"The radios; by default {HardwareConfig.FileName} here, or else beside the launcher");

    public static Option<string> File(string name, string description) => new(name) { Description = description, HelpName = "FILE" };

    public static Option<double?> Number(string name, string description, double least, double most) => Parsed<double?>(name, description, "N", text =>
        Quantity.ParseNumber(text) is double value && value >= least && value <= most ? value : throw new BadInputException($"'{text}' is not a number from {least} to {most}"));

    public static Option<long?> Whole(string name, string description, long least, long most, string? reason = null) => Parsed<long?>(name, description, "N", text =>
        Quantity.ParseWhole(text) is double value && value >= least && value <= most
            ? (long)value : throw new BadInputException($"'{text}' is not a whole number from {least} to {most}{(reason is null ? "" : $": {reason}")}"));

    public static Option<double?> Rate(string description) => Parsed<double?>("--rate", description, "RATE", text => Quantity.ParseHertz(text) switch
    {
        > 0 and < 1000 and double small => throw new BadInputException($"'{text}' is in samples a second; did you mean {small}M?"),
        > 0 and <= 1e9 and double rate => rate,
        _ => throw new BadInputException($"'{text}' is no sample rate; write it as 2M, 2MHz, 2e6 or 13M/12"),
    });

    public static Option<double?> Frequency(string description) => Parsed<double?>("--frequency", $"{description}: 935.2M, arfcn:1 or earfcn:1303", "HZ", text => Tuning.Parse(text), "--freq");

    public static Option<SampleFormat?> Format(string description) => Parsed<SampleFormat?>("--format", description, "cf32|ci16|ci8|cu8", text =>
        SampleFormat.Find(text) ?? throw new BadInputException($"'{text}' is no sample format; use cf32, ci16, ci8 or cu8"));

    public static HardwareConfig LoadConfig(this ParseResult parsed, Option<string> config) => HardwareConfig.Load(parsed.GetValue(config) ?? HardwareConfig.DefaultPath);

    public static Command Does(this Command command, Func<ParseResult, ExitStatus> action)
    {
        command.SetAction(parsed => (int)action(parsed));
        return command;
    }

    public static string? Mistake(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string help = $"see 'sdrstack {(command.Subcommands.Count > 0 ? "" : command.Name + " ")}--help'";

        // The parser would take a misspelt option for a file's name.
        IEnumerable<string> loose = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens).Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        if (loose.FirstOrDefault(token => token.StartsWith("--", StringComparison.Ordinal)) is string option)
            return $"unknown option '{option}'; {help}";
        if (parsed.Errors.Count == 0)
            return null;
        if (command.Subcommands.Count > 0)
            return $"{(parsed.UnmatchedTokens is [string word, ..] ? $"unknown command '{word}'" : "no command was given")}; use {string.Join(", ", command.Subcommands.Select(each => each.Name))}";
        return parsed.Errors[0].SymbolResult is ArgumentResult { Tokens: [], Parent: CommandResult } missing
            ? $"{command.Name} needs {missing.Argument.Name}; {help}"
            : $"{parsed.Errors[0].Message.TrimEnd('.')}{(parsed.Errors[0].Message.StartsWith("--", StringComparison.Ordinal) ? "" : $"; {help}")}";
    }

    public static Option<T> Parsed<T>(string name, string description, string helpName, Func<string, T> parse, params string[] aliases) => new(name, aliases)
    {
        Description = description,
        HelpName = helpName,
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result =>
        {
            try
            {
                return parse(result.Tokens[0].Value);
            }
            catch (BadInputException error)
            {
                result.AddError($"{name}: {error.Message}");
                return default;
            }
        },
    };
}

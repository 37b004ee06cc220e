using System.Globalization;
using System.Text.RegularExpressions;

namespace SdrStack.Hardware.Settings;

/// <summary>Numbers as people type them and read them, the same in every locale.</summary>
internal static partial class Quantity
{
    public const string CommaAdvice = "a comma in a number is ambiguous, so write decimals with a point and thousands with nothing";

    /// <summary>Whether there is a comma between two digits.</summary>
    public static bool HasComma(string text) => CommaPattern().IsMatch(text);

    /// <summary>Reads a finite number, with a point as its decimal mark.</summary>
    public static double? ParseNumber(string text) =>
        double.TryParse(text.Replace('−', '-').Trim(), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;

    /// <summary>Reads a whole number, which may be hexadecimal after 0x.</summary>
    public static double? ParseWhole(string text) => text.Trim() is ['0', 'x' or 'X', .. string digits]
        ? uint.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out uint value) ? value : null
        : ParseNumber(text) is double number && double.IsInteger(number) ? number : null;

    /// <summary>Reads a frequency or a rate: 1815.3M, 1815.3 MHz, 1.8153e9, 2 MS/s, or a fraction such as 13M/12.</summary>
    public static double? ParseHertz(string text)
    {
        Match match = HertzPattern().Match(text.Trim());
        if (!match.Success || ParseNumber(match.Groups["number"].Value) is null)
            return null;
        int power = match.Groups["prefix"].Value.ToUpperInvariant() switch { "K" => 3, "M" => 6, "G" => 9, _ => 0 };
        // The prefix goes into the exponent, so that 1815.3M is exactly 1815.3e6.
        string[] parts = match.Groups["number"].Value.Split('e', 'E');
        double? value = ParseNumber($"{parts[0]}e{power + (parts.Length > 1 ? ParseNumber(parts[1]) : 0)}");
        return match.Groups["divisor"].Success ? value / ParseNumber(match.Groups["divisor"].Value) : value;
    }

    public static string Hertz(double value) => Prefixed(value, "Hz");

    public static string Rate(double value) => Prefixed(value, "S/s");

    private static string Prefixed(double value, string unit) => Math.Abs(value) switch
    {
        >= 1e6 => FormattableString.Invariant($"{value / 1e6:0.######} M{unit}"),
        >= 1e3 => FormattableString.Invariant($"{value / 1e3:0.###} k{unit}"),
        _ => FormattableString.Invariant($"{value:0.#} {unit}"),
    };

    [GeneratedRegex("[0-9],[0-9]")]
    private static partial Regex CommaPattern();

    [GeneratedRegex(@"^(?<number>[-+−]?[0-9.]+(e[-+]?[0-9]{1,3})?)\s*(?<prefix>[kmg]?)(hz|s/s|sps)?(/(?<divisor>[1-9][0-9]{0,8}))?$", RegexOptions.IgnoreCase)]
    private static partial Regex HertzPattern();
}

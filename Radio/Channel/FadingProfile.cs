using System.Globalization;
using System.Text.RegularExpressions;

namespace SdrStack.Radio.Channel;

/// <summary>A tapped delay line whose taps fade independently, each with the classical Doppler spectrum.</summary>
internal sealed partial record FadingProfile(double[] DelaysUs, double[] PowersDb, double DopplerHz)
{
    private const double LightKmh = 299_792_458 * 3.6, FastestHz = 2000;

    // TU is GSM's 12-tap typical urban, setting 1. EPA, EVA and ETU are from TS 36.101 annex B.
    private static readonly Dictionary<string, (double[] DelaysUs, double[] PowersDb)> Taps = new()
    {
        ["tu"] = ([0, 0.1, 0.3, 0.5, 0.8, 1.1, 1.3, 1.7, 2.3, 3.1, 3.2, 5.0], [-4, -3, 0, -2.6, -3, -5, -7, -5, -6.5, -8.6, -11, -10]),
        ["epa"] = ([0, 0.03, 0.07, 0.09, 0.11, 0.19, 0.41], [0, -1, -2, -3, -8, -17.2, -20.8]),
        ["eva"] = ([0, 0.03, 0.15, 0.31, 0.37, 0.71, 1.09, 1.73, 2.51], [0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9]),
        ["etu"] = ([0, 0.05, 0.12, 0.2, 0.23, 0.5, 1.6, 2.3, 5.0], [-1, -1, -1, 0, 0, 0, -3, -5, -7]),
        ["flat"] = ([0], [0]),
    };

    /// <summary>
    /// Reads a name such as tu50 or eva5. As in the standards, TU's number is a speed in km/h and the others' is a
    /// Doppler shift in hertz; the endings hz and kmh say otherwise.
    /// </summary>
    /// <returns>Null for none.</returns>
    public static FadingProfile? Parse(string name, double carrierHz)
    {
        string text = name.Trim().ToLowerInvariant();
        if (text is "none" or "awgn")
            return null;
        Match match = NamePattern().Match(text);
        if (!match.Success || !Taps.TryGetValue(match.Groups[1].Value, out var taps))
            throw new BadInputException($"'{name}' is no fading profile; use none, or tu, epa, eva, etu or flat with a number, such as tu50, tu1hz or eva5");
        double number = double.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture);
        bool speed = match.Groups[3].Success ? match.Groups[3].Value == "kmh" : match.Groups[1].Value == "tu";
        double doppler = speed ? number / LightKmh * carrierHz : number;
        return doppler <= FastestHz
            ? new(taps.DelaysUs, taps.PowersDb, doppler)
            : throw new BadInputException($"fading '{name}' has a Doppler shift above the limit of {FastestHz} Hz");
    }

    [GeneratedRegex(@"^([a-z]+)([0-9]{1,6}(?:\.[0-9]+)?)(hz|kmh)?$")]
    private static partial Regex NamePattern();
}

using System.Text.RegularExpressions;
using SdrStack.Air.Gsm;
using SdrStack.Air.Lte;
using SdrStack.Hardware.Settings;
using SdrStack.Radio;

namespace SdrStack.Lab;

/// <summary>Reads a frequency, or a channel number in its place: arfcn:17, arfcn:pcs1900:600 or earfcn:1303.</summary>
internal static partial class Tuning
{
    public static double Parse(string text)
    {
        Match match = ChannelPattern().Match(text.Trim());
        if (!match.Success)
            return Quantity.ParseHertz(text) ?? throw new BadInputException($"'{text}' is no frequency; write it as 935.2M, 935.2MHz, 9.352e8, arfcn:1 or earfcn:1303");
        int number = (int)Quantity.ParseNumber(match.Groups["number"].Value)!;
        if (match.Groups["lte"].Length > 0)
        {
            return LteBand.All.FirstOrDefault(band => number >= band.First && number <= band.Last)?.Hertz(number)
                ?? throw new BadInputException($"EARFCN {number} is in no LTE downlink band");
        }

        string name = match.Groups["band"].Value;
        GsmBand found = GsmBand.All.FirstOrDefault(band => band.Holds(number) && (name == "" || band.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
            ?? throw new BadInputException($"'{text}' is no GSM channel; the bands are {string.Join("; ", GsmBand.All.Select(band => $"{band.Name}: {band.Range}"))}");
        return new GsmCarrier(found, number).DownlinkHz;
    }

    [GeneratedRegex(@"^(?<lte>e?)arfcn[:= ]?((?<band>[a-z]+[0-9]+):)?(?<number>[0-9]{1,6})$", RegexOptions.IgnoreCase)]
    private static partial Regex ChannelPattern();
}

using System.Text.RegularExpressions;
using SdrStack.Air.Gsm;
using SdrStack.Hardware.Settings;
using SdrStack.Radio;

namespace SdrStack.Lab;

/// <summary>Reads a frequency, or a channel number in its place: arfcn:17, arfcn:pcs1900:600 or earfcn:1303.</summary>
internal static partial class Tuning
{
    // E-UTRA bands from TS 36.101 table 5.7.3-1: the first and last downlink EARFCN, and the first one's megahertz.
    private static readonly (int First, int Last, double Mhz)[] Eutra =
    [
        (0, 599, 2110), (600, 1199, 1930), (1200, 1949, 1805), (1950, 2399, 2110), (2400, 2649, 869), (2650, 2749, 875), (2750, 3449, 2620),
        (3450, 3799, 925), (3800, 4149, 1844.9), (4150, 4749, 2110), (4750, 4949, 1475.9), (5010, 5179, 729), (5180, 5279, 746),
        (5280, 5379, 758), (5730, 5849, 734), (5850, 5999, 860), (6000, 6149, 875), (6150, 6449, 791), (6450, 6599, 1495.9),
        (6600, 7399, 3510), (7500, 7699, 2180), (7700, 8039, 1525), (8040, 8689, 1930), (8690, 9039, 859), (9040, 9209, 852),
        (9210, 9659, 758), (9660, 9769, 717), (9770, 9869, 2350), (9870, 9919, 462.5), (9920, 10359, 1452), (36000, 36199, 1900),
        (36200, 36349, 2010), (36350, 36949, 1850), (36950, 37549, 1930), (37550, 37749, 1910), (37750, 38249, 2570), (38250, 38649, 1880),
        (38650, 39649, 2300), (39650, 41589, 2496), (41590, 43589, 3400), (43590, 45589, 3600), (45590, 46589, 703), (46590, 46789, 1447),
        (46790, 54539, 5150), (54540, 55239, 5855), (55240, 56739, 3550), (56740, 58239, 3550), (58240, 59089, 1432), (59090, 59139, 1427),
        (59140, 60139, 3300), (60140, 60254, 2483.5), (60255, 60304, 1670), (65536, 66435, 2110), (66436, 67335, 2110), (67336, 67535, 738),
        (67536, 67835, 753), (67836, 68335, 2570), (68336, 68585, 1995), (68586, 68935, 617), (68936, 68985, 461), (68986, 69035, 460),
        (69036, 69465, 1475), (69466, 70315, 1432), (70316, 70365, 1427), (70366, 70545, 728), (70546, 70595, 420), (70596, 70645, 422),
        (70646, 70655, 757), (70656, 70705, 935), (73386, 73485, 1820),
    ];

    public static double Parse(string text)
    {
        Match match = ChannelPattern().Match(text.Trim());
        if (!match.Success)
            return Quantity.ParseHertz(text) ?? throw new BadInputException($"'{text}' is no frequency; write it as 935.2M, 935.2MHz, 9.352e8, arfcn:1 or earfcn:1303");
        int number = (int)Quantity.ParseNumber(match.Groups["number"].Value)!;
        if (match.Groups["lte"].Length > 0)
        {
            return Eutra.Where(band => number >= band.First && number <= band.Last).Select(band => (double?)Math.Round((band.Mhz * 1e6) + (1e5 * (number - band.First)))).FirstOrDefault()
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

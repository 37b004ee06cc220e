namespace SdrStack.Air.Lte;

/// <summary>An E-UTRA band, TS 36.101 table 5.7.3-1.</summary>
/// <param name="Number">Which.</param>
/// <param name="First">Its first downlink EARFCN.</param>
/// <param name="Last">And its last.</param>
/// <param name="DownlinkMhz">Where the first lies.</param>
/// <param name="UplinkMhz">And the uplink that is paired with it, if any.</param>
internal sealed record LteBand(int Number, int First, int Last, double DownlinkMhz, double? UplinkMhz = null)
{
    public static IReadOnlyList<LteBand> All { get; } =
    [
        new(1, 0, 599, 2110, 1920), new(2, 600, 1199, 1930, 1850), new(3, 1200, 1949, 1805, 1710), new(4, 1950, 2399, 2110, 1710), new(5, 2400, 2649, 869, 824),
        new(6, 2650, 2749, 875, 830), new(7, 2750, 3449, 2620, 2500), new(8, 3450, 3799, 925, 880), new(9, 3800, 4149, 1844.9, 1749.9), new(10, 4150, 4749, 2110, 1710),
        new(11, 4750, 4949, 1475.9, 1427.9), new(12, 5010, 5179, 729, 699), new(13, 5180, 5279, 746, 777), new(14, 5280, 5379, 758, 788), new(17, 5730, 5849, 734, 704),
        new(18, 5850, 5999, 860, 815), new(19, 6000, 6149, 875, 830), new(20, 6150, 6449, 791, 832), new(21, 6450, 6599, 1495.9, 1447.9), new(22, 6600, 7399, 3510, 3410),
        new(23, 7500, 7699, 2180, 2000), new(24, 7700, 8039, 1525, 1626.5), new(25, 8040, 8689, 1930, 1850), new(26, 8690, 9039, 859, 814), new(27, 9040, 9209, 852, 807),
        new(28, 9210, 9659, 758, 703), new(29, 9660, 9769, 717), new(30, 9770, 9869, 2350, 2305), new(31, 9870, 9919, 462.5, 452.5), new(32, 9920, 10359, 1452),
        new(33, 36000, 36199, 1900), new(34, 36200, 36349, 2010), new(35, 36350, 36949, 1850), new(36, 36950, 37549, 1930), new(37, 37550, 37749, 1910),
        new(38, 37750, 38249, 2570), new(39, 38250, 38649, 1880), new(40, 38650, 39649, 2300), new(41, 39650, 41589, 2496), new(42, 41590, 43589, 3400),
        new(43, 43590, 45589, 3600), new(44, 45590, 46589, 703), new(45, 46590, 46789, 1447), new(46, 46790, 54539, 5150), new(47, 54540, 55239, 5855),
        new(48, 55240, 56739, 3550), new(49, 56740, 58239, 3550), new(50, 58240, 59089, 1432), new(51, 59090, 59139, 1427), new(52, 59140, 60139, 3300),
        new(53, 60140, 60254, 2483.5), new(54, 60255, 60304, 1670), new(65, 65536, 66435, 2110, 1920), new(66, 66436, 67335, 2110, 1710), new(67, 67336, 67535, 738),
        new(68, 67536, 67835, 753, 698), new(69, 67836, 68335, 2570), new(70, 68336, 68585, 1995, 1695), new(71, 68586, 68935, 617, 663), new(72, 68936, 68985, 461, 451),
        new(73, 68986, 69035, 460, 450), new(74, 69036, 69465, 1475, 1427), new(75, 69466, 70315, 1432), new(76, 70316, 70365, 1427), new(85, 70366, 70545, 728, 698),
        new(87, 70546, 70595, 420, 410), new(88, 70596, 70645, 422, 412), new(103, 70646, 70655, 757, 787), new(106, 70656, 70705, 935, 896), new(111, 73386, 73485, 1820, 1800),
    ];

    public bool IsTdd => Number is >= 33 and <= 54;

    /// <summary>How far below the downlink the uplink lies.</summary>
    public double? SpacingHz => UplinkMhz is double uplink ? Math.Round((DownlinkMhz - uplink) * 1e6) : null;

    public double Hertz(int earfcn) => Math.Round((DownlinkMhz * 1e6) + (1e5 * (earfcn - First)));

    public bool Holds(double hertz) => hertz >= Hertz(First) && hertz <= Hertz(Last);
}

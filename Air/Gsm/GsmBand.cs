namespace SdrStack.Air.Gsm;

/// <summary>A carrier pair.</summary>
internal readonly record struct GsmCarrier(GsmBand Band, int Arfcn)
{
    public double DownlinkHz => Band.FirstDownlinkHz + (GsmTiming.ChannelSpacingHz * ((Arfcn - Band.FirstArfcn) & 1023));

    public double UplinkHz => DownlinkHz - Band.DuplexHz;
}

/// <summary>A band's channel numbers. GSM 900 is the extended band, whose numbers wrap from 1023 to 0.</summary>
internal sealed record GsmBand(string Name, int FirstArfcn, int Channels, double FirstDownlinkHz, double DuplexHz)
{
    public static IReadOnlyList<GsmBand> All { get; } =
    [
        new("gsm900", 975, 174, 925.2e6, 45e6),
        new("gsm850", 128, 124, 869.2e6, 45e6),
        new("dcs1800", 512, 374, 1805.2e6, 95e6),
        new("pcs1900", 512, 299, 1930.2e6, 80e6),
    ];

    /// <summary>PCS 1900 reuses the numbers of DCS 1800, so messages carry a flag for it.</summary>
    public bool IsPcs => Name == "pcs1900";

    public IEnumerable<GsmCarrier> Carriers => Enumerable.Range(FirstArfcn, Channels).Select(n => new GsmCarrier(this, n & 1023));

    public string Range => FirstArfcn + Channels > 1024
        ? $"0 to {(FirstArfcn + Channels - 1) & 1023} and {FirstArfcn} to 1023"
        : $"{FirstArfcn} to {FirstArfcn + Channels - 1}";

    public bool Holds(int arfcn) => arfcn is >= 0 and < 1024 && ((arfcn - FirstArfcn) & 1023) < Channels;

    /// <summary>The carrier whose downlink is within half a channel of a frequency, if any.</summary>
    public static GsmCarrier? Nearest(double downlinkHz) => All.SelectMany(band => band.Carriers).Cast<GsmCarrier?>()
        .FirstOrDefault(carrier => Math.Abs(carrier!.Value.DownlinkHz - downlinkHz) <= GsmTiming.ChannelSpacingHz / 2);
}

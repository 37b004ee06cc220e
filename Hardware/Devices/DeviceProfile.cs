using System.Text.RegularExpressions;
using SdrStack.Hardware.Soapy;

namespace SdrStack.Hardware.Devices;

/// <summary>How a device's driver has to be handled.</summary>
internal enum DriverFamily
{
    Generic,

    /// <summary>Tunes RF and BB apart, is calibrated on request, and converts time by the rate that was asked for.</summary>
    Lime,

    /// <summary>Takes an OFFSET when tuning, and makes only rates that divide its master clock.</summary>
    Uhd,
}

/// <summary>What is known of one kind of radio, from its driver's source. Gains are cautious choices of ours.</summary>
/// <param name="Name">Its name in hw-config.json.</param>
/// <param name="HardwareKey">A pattern for what the driver calls it.</param>
/// <param name="Family">Which driver it has.</param>
internal sealed record DeviceProfile(string Name, string HardwareKey, DriverFamily Family)
{
    private static readonly double[] LteRates = [1.92e6, 3.84e6, 5.76e6, 11.52e6, 15.36e6, 23.04e6];

    /// <summary>The first that matches is used.</summary>
    public static IReadOnlyList<DeviceProfile> All { get; } =
    [
        new("limesdr-mini", "^LimeSDR-Mini", DriverFamily.Lime)
        {
            ReceivePorts = [(1.7e9, "LNAW"), (double.MaxValue, "LNAH")],
            TransmitPorts = [(2e9, "BAND2"), (double.MaxValue, "BAND1")],
            GainsDb = (20, 40),
            Delays = Seeds(89, 28, 51, 74, 78, 86, 102),
        },
        new("limesdr", "^LimeSDR", DriverFamily.Lime)
        {
            ReceivePorts = [(0.9e9, "LNAL"), (2e9, "LNAW"), (double.MaxValue, "LNAH")],
            TransmitPorts = [(2e9, "BAND1"), (double.MaxValue, "BAND2")],
            GainsDb = (20, 40),
            Delays = Seeds(89, 28, 51, 74, 78, 86, 102),
        },
        Usrp("b200", "^B2[01]", Seeds(61.85, 57, 60, 92, 120, 80, 160)) with { GainsDb = (35, 55), PinsMasterClock = true },
        Usrp("n210", "^(USRP2|N2[01]0)", Seeds(46.08, 14, 32, 43, 54, 65, 80)),
        Usrp("x310", "^X3[01]0", Seeds(56.57, 45, 45, 45, 45, 45, 45)),
        new("generic", "", DriverFamily.Generic),
    ];

    /// <summary>The port for each band, by the frequency that the band ends at.</summary>
    public (double BelowHz, string Port)[] ReceivePorts { get; init; } = [];

    public (double BelowHz, string Port)[] TransmitPorts { get; init; } = [];

    /// <summary>Null where they depend on a daughterboard; the middle of the range is then used.</summary>
    public (double Receive, double Transmit)? GainsDb { get; init; }

    /// <summary>Whether the master clock is set to a multiple of the rate, so that it does not move by itself.</summary>
    public bool PinsMasterClock { get; init; }

    /// <summary>Other projects' measurements: osmo-trx's at GSM's rate and srsRAN's at LTE's.</summary>
    public LoopDelay[] Delays { get; init; } = [];

    public static DeviceProfile For(string hardwareKey) => All.First(profile => Regex.IsMatch(hardwareKey, profile.HardwareKey, RegexOptions.IgnoreCase));

    public string? Port(Direction direction, double frequencyHz) =>
        (direction == Direction.Rx ? ReceivePorts : TransmitPorts).Where(band => frequencyHz < band.BelowHz).Select(band => band.Port).FirstOrDefault();

    /// <summary>A first guess at the loop delay, from the nearest rate that has one.</summary>
    public double LoopDelayUs(double sampleRate) => Delays.MinBy(delay => Math.Abs(Math.Log(delay.SampleRate / sampleRate)))?.Microseconds ?? 0;

    private static DeviceProfile Usrp(string name, string hardwareKey, LoopDelay[] delays) =>
        new(name, hardwareKey, DriverFamily.Uhd) { ReceivePorts = [(double.MaxValue, "RX2")], TransmitPorts = [(double.MaxValue, "TX/RX")], Delays = delays };

    private static LoopDelay[] Seeds(double gsmUs, params int[] lteSamples) =>
        [new(13e6 / 12, gsmUs), .. LteRates.Zip(lteSamples, (rate, samples) => new LoopDelay(rate, 1e6 * samples / rate))];
}

using System.Text.Json.Nodes;
using SdrStack.Hardware.Settings;
using SdrStack.Hardware.Soapy;

namespace SdrStack.Hardware.Devices;

/// <summary>One direction's settings. What is absent comes from the device's profile.</summary>
internal sealed record PortConfig(string? Antenna, double? GainDb, double? BandwidthHz)
{
    public static PortConfig Read(Section section) => new(section.Text("antenna"), section.Number("gainDb"), section.Hertz("bandwidthHz", 1e3));
}

/// <summary>A delay from transmitter to receiver, as measured at one sample rate.</summary>
internal sealed record LoopDelay(double SampleRate, double Microseconds)
{
    public bool IsFor(double sampleRate) => Math.Abs((sampleRate / SampleRate) - 1) < 1e-4;
}

/// <summary>One entry of hw-config.json.</summary>
internal sealed record RadioConfig(string Name, Kwargs Args, PortConfig Receive)
{
    /// <summary>Null for a radio that may not transmit.</summary>
    public TransmitConfig? Transmit { get; init; }

    /// <summary>A profile to use instead of the one that the device's own name suggests.</summary>
    public DeviceProfile? Profile { get; init; }

    public uint Channel { get; init; }

    public string? ClockSource { get; init; }

    public double? MasterClockHz { get; init; }

    public double? LoOffsetHz { get; init; }

    public IReadOnlyList<LoopDelay> LoopDelays { get; init; } = [];

    public static RadioConfig Read(string name, Section entry) => new(name, ReadArgs(entry), PortConfig.Read(entry.ChildOrEmpty("receive")))
    {
        Transmit = entry.Child("transmit") is Section transmit ? TransmitConfig.Read(transmit) : null,
        Profile = entry.Choice("profile", DeviceProfile.All, profile => profile.Name),
        Channel = (uint)(entry.Integer("channel", 0, 7) ?? 0),
        ClockSource = entry.Text("clockSource")?.ToLowerInvariant(),
        MasterClockHz = entry.Hertz("masterClockHz", 1e5),
        LoOffsetHz = entry.Hertz("loOffsetHz", -50e6, 50e6),
        LoopDelays = [.. entry.Children("loopDelays").Select(delay => new LoopDelay(
            delay.Hertz("rate", 1) ?? throw delay.Error("rate", "is missing"), delay.Number("us", -1000, 1000) ?? throw delay.Error("us", "is missing")))],
    };

    /// <summary>Why these arguments would make a driver search the network, if they would.</summary>
    public static string? DiscoveryRisk(Kwargs args)
    {
        string prefix = args.GetValueOrDefault("driver") == "remote" ? "remote:" : "";
        string? Get(string key) => (args.GetValueOrDefault(prefix + key) ?? (key == "driver" ? null : args.GetValueOrDefault(key))) is { Length: > 0 } value ? value : null;
        return Get("driver") switch
        {
            _ when prefix != "" && string.IsNullOrEmpty(args.GetValueOrDefault("remote")) => "must name the server, as in remote=tcp://HOST, or SoapyRemote searches the network",
            null => $"must name a driver, as in {prefix}driver=lime, or every module searches for devices, some on the network",
            "uhd" when Get("type") != "b200" && Get("addr") is null => $"must have {prefix}type=b200 or {prefix}addr=ADDRESS, or UHD broadcasts on the network",
            "rfspace" => "names rfspace, which always broadcasts on the network",
            _ => null,
        };
    }

    private static Kwargs ReadArgs(Section entry)
    {
        Kwargs args = entry.Raw("args") is JsonObject && entry.Child("args") is Section pairs
            ? new(pairs.Keys.Select(key => KeyValuePair.Create(key, pairs.Text(key) ?? "")))
            : Kwargs.Parse(entry.Text("args") ?? throw entry.Error("args", "is missing; it holds SoapySDR's device arguments, such as \"driver=lime\""));
        if (args.Keys.FirstOrDefault(key => key is "clock" or "clock_source") is string clock)
            throw entry.Error("args", $"has {clock}=, which drivers may silently ignore; set \"clockSource\" beside args instead, which is checked");
        return DiscoveryRisk(args) is string risk ? throw entry.Error("args", risk) : args;
    }
}

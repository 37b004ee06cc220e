using System.Text.Json.Nodes;
using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Settings;
using SdrStack.Hardware.Soapy;
using SdrStack.Radio;

namespace SdrStack.Lab.Bench;

internal sealed record InstallationReport(string Library, string Version, string Abi, IReadOnlyList<string> SearchPaths, IReadOnlyList<SoapyModule> Modules, IReadOnlyList<string> Advice);

/// <summary>What one direction of a radio can do, in words.</summary>
internal sealed record Abilities(int Channels, IReadOnlyList<string> Antennas, string Frequencies, string Rates, string Bandwidths, string Gain);

/// <summary>One configured radio: what it can do, or why it cannot be opened.</summary>
internal sealed record DeviceReport(string Name, string Args, bool MayTransmit)
{
    public bool Found => Problem is null;

    public string? Problem { get; init; }

    public string? Hardware { get; init; }

    public string? Driver { get; init; }

    public string? Profile { get; init; }

    public IReadOnlyDictionary<string, string>? Info { get; init; }

    public IReadOnlyDictionary<string, string>? Sensors { get; init; }

    public IReadOnlyList<string>? ClockSources { get; init; }

    public Abilities? Receive { get; init; }

    public Abilities? Transmit { get; init; }
}

/// <summary>Explains an installation and its radios. Only the drivers that an entry names are asked for devices.</summary>
internal static class Probe
{
    public static InstallationReport Installation()
    {
        SoapyModule[] modules = SoapyLibrary.LoadAll();
        IEnumerable<string> advice = modules.Where(module => module.Error is not null)
            .Select(module => $"{module.Path} did not load ({module.Error}); rebuild it for ABI {SoapyLibrary.Abi}, or install the package that matches this library");
        return new(SoapyLibrary.File, SoapyLibrary.Version, SoapyLibrary.Abi, SoapyLibrary.SearchPaths, modules, [.. modules.Length > 0 ? advice :
            [$"there are no modules for ABI {SoapyLibrary.Abi} in the search paths; {SoapyLibrary.InstallHint("lime")} for a LimeSDR, {SoapyLibrary.InstallHint("uhd")} for a USRP, or set SOAPY_SDR_PLUGIN_PATH"]]);
    }

    public static DeviceReport Radio(RadioConfig config)
    {
        DeviceReport report = new(config.Name, config.Args.ToString(), config.Transmit is not null);
        try
        {
            using Device device = SoapyRadio.OpenDevice(config);
            return report with
            {
                Hardware = device.HardwareKey,
                Driver = device.DriverKey,
                Profile = (config.Profile ?? DeviceProfile.For(device.HardwareKey)).Name,
                Info = device.HardwareInfo,
                Sensors = device.ListSensors().ToDictionary(sensor => sensor, device.ReadSensor),
                ClockSources = device.ClockSources,
                Receive = Describe(device, Direction.Rx),
                Transmit = Describe(device, Direction.Tx),
            };
        }
        catch (RadioFaultException error)
        {
            return report with { Problem = error.Message };
        }
    }

    /// <summary>Writes an entry for the one device that some arguments find. It may not transmit until its owner says where.</summary>
    public static RadioConfig Add(string path, string name, string arguments)
    {
        var args = Kwargs.Parse(arguments);
        if (RadioConfig.DiscoveryRisk(args) is string risk)
            throw new BadInputException($"--args {risk}");
        Kwargs[] found = Device.Enumerate(args);
        if (found.Length > 1)
            throw new BadInputException($"{found.Length} devices match {args}; add one of {string.Join(", ", found.Select(each => $"serial={each.GetValueOrDefault("serial")}"))}");
        if (found is [Kwargs only] && only.GetValueOrDefault("serial") is { Length: > 0 } serial)
            args["serial"] = serial;
        RadioConfig config = new(name, args, new(null, null, null));
        string hardware;
        using (Device device = SoapyRadio.OpenDevice(config))
            hardware = device.HardwareKey;
        HardwareConfig.Add(path, name, new JsonObject
        {
            ["description"] = $"{hardware}. It receives only, until it is given a transmit section.",
            ["args"] = args.ToString(),
        });
        return config;
    }

    private static Abilities? Describe(Device device, Direction direction) => device.GetNumChannels(direction) is > 0 and int channels
        ? new(
            channels, device.ListAntennas(direction, 0), DeviceSetup.Show(device.GetFrequencyRange(direction, 0), Quantity.Hertz),
            DeviceSetup.Show(device.GetSampleRateRange(direction, 0), Quantity.Rate), DeviceSetup.Show(device.GetBandwidthRange(direction, 0), Quantity.Hertz),
            DeviceSetup.Show([device.GetGainRange(direction, 0)], gain => $"{gain} dB"))
        : null;
}

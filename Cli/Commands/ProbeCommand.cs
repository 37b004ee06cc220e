using System.CommandLine;
using SdrStack.Hardware.Devices;
using SdrStack.Lab.Bench;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

internal static class ProbeCommand
{
    public static Command Create(Output output)
    {
        (Option<string> radio, Option<string> config) = (Usage.Radio(required: false), Usage.Config());
        Option<string> add = new("--add") { Description = "Write a starter entry of this name for the device that --args finds", HelpName = "NAME" };
        Option<string> args = new("--args") { Description = "SoapySDR's device arguments, such as driver=lime", HelpName = "ARGS" };
        return new Command("probe", "Explain the SoapySDR installation and what each configured radio can do") { radio, config, add, args }.Does(parsed =>
        {
            string path = parsed.GetValue(config) ?? HardwareConfig.DefaultPath;
            string? name = parsed.GetValue(radio);
            if (parsed.GetValue(add) is null != parsed.GetValue(args) is null)
                throw new BadInputException("--add and --args go together, as in: sdrstack probe --add lime --args driver=lime");
            if (parsed.GetValue(add) is string added)
                name = Probe.Add(path, added, parsed.GetRequiredValue(args)).Name;
            HardwareConfig known = File.Exists(path) || name is not null || parsed.GetValue(config) is not null ? HardwareConfig.Load(path) : new(path, []);
            IReadOnlyList<RadioConfig> chosen = name is null ? known.Radios : [known.Find(name)];
            InstallationReport installation = Probe.Installation();
            DeviceReport[] radios = [.. chosen.Select(Probe.Radio)];
            output.Result(new { installation.Library, installation.Version, installation.Abi, installation.SearchPaths, installation.Modules, installation.Advice, Config = path, Radios = radios }, () =>
            {
                Print(output, installation);
                output.Line($"Radios in {path}:{(radios.Length == 0 ? " none; write one with --add NAME --args driver=lime" : "")}");
                Array.ForEach(radios, each => Print(output, each));
            });

            // Most labs own only some of the radios in their file, so it is a fault only if none of those asked for is there.
            return radios.Length > 0 && !radios.Any(each => each.Found) ? output.Fail(ExitStatus.RadioFault, radios is [DeviceReport one] ? one.Problem! : "no configured radio was found") : ExitStatus.Done;
        });
    }

    private static void Print(Output output, InstallationReport installation)
    {
        output.Line($"SoapySDR {installation.Version}, ABI {installation.Abi}, from {installation.Library}");
        output.Line($"Search paths: {string.Join(", ", installation.SearchPaths)}");
        output.Line("Modules:");
        foreach (var module in installation.Modules.Where(module => module.Drivers.Length > 0))
            output.Line($"  {string.Join(", ", module.Drivers)}: {module.Path} {module.Version}");
        foreach (string advice in installation.Advice)
            output.Line($"  {advice}");
    }

    private static void Print(Output output, DeviceReport radio)
    {
        output.Line($"  {radio.Name} ({radio.Args})");
        if (!radio.Found)
        {
            output.Line($"    {radio.Problem}");
            return;
        }

        output.Line($"    {radio.Hardware} through {radio.Driver}, profile {radio.Profile}; it {(radio.MayTransmit ? "may" : "may not")} transmit");
        foreach ((string verb, Abilities? can) in new[] { ("receive", radio.Receive), ("transmit", radio.Transmit) })
        {
            output.Line(can is null ? $"    {verb}: no channels" : $"    {verb}: {can.Channels} channel{(can.Channels > 1 ? "s" : "")}; ports {string.Join(", ", can.Antennas)}; {can.Frequencies}; gain {can.Gain}");
            if (can is not null)
                output.Line($"      rates {can.Rates}{(can.Bandwidths == "" ? "" : $"; filters {can.Bandwidths}")}");
        }

        if (radio.ClockSources is [_, ..])
            output.Line($"    clock sources: {string.Join(", ", radio.ClockSources)}");
        if (radio.Sensors?.Count > 0)
            output.Line($"    sensors: {string.Join(", ", radio.Sensors.Select(sensor => $"{sensor.Key} {sensor.Value}"))}");
    }
}

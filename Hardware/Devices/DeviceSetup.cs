using System.Globalization;
using SdrStack.Hardware.Settings;
using SdrStack.Hardware.Soapy;
using SdrStack.Radio;
using Range = SdrStack.Hardware.Soapy.Range;

namespace SdrStack.Hardware.Devices;

/// <summary>One direction's settings, as the device reports them.</summary>
internal sealed record PortState(double FrequencyHz, string Antenna, double GainDb, double BandwidthHz);

/// <summary>
/// Sets a device up in the order that its driver needs: clock, rates, frequency, port, filter, gain, calibration.
/// Drivers report success for what they ignore, so every setting is read back.
/// </summary>
internal sealed class DeviceSetup(Device device, RadioConfig config, RadioRequest request)
{
    // Synthesisers move in steps of a few hertz, and gains in steps of up to a few dB.
    private const double FrequencyTolerance = 100, GainTolerance = 3.01;

    private const double NarrowRate = 4e6, LockSeconds = 1;

    public DeviceProfile Profile { get; } = config.Profile ?? DeviceProfile.For(device.HardwareKey);

    public uint[] Channels { get; } = [.. Enumerable.Range((int)config.Channel, request.Antennas).Select(channel => (uint)channel)];

    public double SampleRate { get; private set; }

    public Dictionary<Direction, PortState> Ports { get; } = [];

    private Direction[] Directions => request.TransmitHz is null ? [Direction.Rx] : [Direction.Rx, Direction.Tx];

    // By default a narrow signal is kept clear of the oscillator's own leak. A wide one would need too wide a filter.
    private double LoOffsetHz => config.LoOffsetHz ?? (Profile.Family != DriverFamily.Generic && SampleRate <= NarrowRate ? SampleRate : 0);

    public static string Show(IEnumerable<Range> ranges, Func<double, string> unit)
    {
        Range[] all = [.. ranges];
        return all.Length > 6 ? $"{unit(all.Min(range => range.Minimum))} to {unit(all.Max(range => range.Maximum))} in steps"
            : string.Join(", ", all.Select(range => range.Minimum == range.Maximum ? unit(range.Minimum) : $"{unit(range.Minimum)} to {unit(range.Maximum)}"));
    }

    public void Apply()
    {
        foreach (Direction direction in Directions)
        {
            int channels = device.GetNumChannels(direction);
            if (channels <= Channels[^1])
                throw Refuse(channels == 0 ? $"cannot {Verb(direction)}" : $"has {channels} {Verb(direction)} channel{(channels > 1 ? "s" : "")}, numbered from 0, so it cannot use channel {Channels[^1]}");
        }

        SetClock();
        SetRate();
        foreach (Direction direction in Directions)
            Tune(direction, direction == Direction.Rx ? request.ReceiveHz : request.TransmitHz!.Value);

        // Calibration needs both synthesisers tuned. It runs again at activation unless skipped, and then fails unseen.
        foreach ((Direction direction, uint channel) in Directions.SelectMany(_ => Channels, (direction, channel) => (direction, channel)))
        {
            if (Profile.Family == DriverFamily.Lime)
                device.WriteSetting(direction, channel, "CALIBRATE", Math.Max(2.5e6, Ports[direction].BandwidthHz).ToString(CultureInfo.InvariantCulture));
        }
    }

    /// <summary>Refuses a frequency that the device cannot reach.</summary>
    public void RequireFrequency(Direction direction, double frequencyHz)
    {
        Range[] ranges = device.GetFrequencyRange(direction, Channels[0]);
        if (Holds(ranges, frequencyHz))
            return;
        string hint = Holds(ranges, frequencyHz * 1e6) ? $"; did you mean {frequencyHz}M?" : Holds(ranges, frequencyHz * 1e3) ? $"; did you mean {Quantity.Hertz(frequencyHz * 1e3)}?" : "";
        throw Refuse($"cannot {Verb(direction)} at {Quantity.Hertz(frequencyHz)}; its range is {Show(ranges, Quantity.Hertz)}{hint}");
    }

    public void Tune(Direction direction, double frequencyHz)
    {
        RequireFrequency(direction, frequencyHz);
        PortConfig port = direction == Direction.Rx ? config.Receive : config.Transmit!.Port;
        foreach (uint channel in Channels)
        {
            Ports[direction] = new(
                SetFrequency(direction, channel, frequencyHz), SetAntenna(direction, channel, port.Antenna, frequencyHz),
                BandwidthHz: SetBandwidth(direction, channel, port.BandwidthHz), GainDb: SetGain(direction, channel, port.GainDb));
            if (device.ListSensors(direction, channel).Contains("lo_locked") && !Locks(() => device.ReadSensor(direction, channel, "lo_locked")))
                throw Fail($"could not lock its {Verb(direction)} synthesiser at {Quantity.Hertz(frequencyHz)}");
        }
    }

    private static string Verb(Direction direction) => direction == Direction.Rx ? "receive" : "transmit";

    private static bool Holds(Range[] ranges, double value) => ranges.Length == 0 || ranges.Any(range => value >= range.Minimum && value <= range.Maximum);

    // The least value at or above a wish that some range holds, or failing that the greatest of all.
    private static double AtLeast(Range[] ranges, double wish) => ranges.Length == 0 ? wish
        : ranges.Where(range => range.Maximum >= wish).Select(range => Math.Max(range.Minimum, wish)).DefaultIfEmpty(ranges.Max(range => range.Maximum)).Min();

    private static bool Locks(Func<string> sensor)
    {
        for (int tries = 0; tries < 20; tries++, Thread.Sleep(TimeSpan.FromSeconds(LockSeconds / 20)))
        {
            if (sensor() == "true")
                return true;
        }

        return false;
    }

    private void SetClock()
    {
        if (config.ClockSource is string source && (source != "internal" || device.ClockSources.Length > 0))
        {
            string[] sources = device.ClockSources;
            if (!sources.Contains(source))
                throw Refuse($"has no clock source '{source}'; " + (sources.Length > 0 ? $"it has {string.Join(", ", sources)}" : "its driver offers no choice, and would ignore the request"));
            device.ClockSource = source;
            if (device.ClockSource != source)
                throw Fail($"ignored clock source '{source}' and stays on '{device.ClockSource}'");
            foreach (string sensor in device.ListSensors().Intersect(["ref_locked", "clock_locked"]).Where(sensor => source != "internal" && !Locks(() => device.ReadSensor(sensor))))
                throw Fail($"did not lock to its {source} reference ({sensor} is false); check the reference's cable and level");
        }

        // The largest multiple of the rate that two channels allow and that gives the half-band filters work.
        double? pinned = Profile.PinsMasterClock
            ? ((int[])[8, 4, 2, 1]).Select(step => step * Math.Min(512 / step, Math.Floor(30.72e6 / step / request.SampleRate)) * request.SampleRate).FirstOrDefault(clock => clock > 0, request.SampleRate)
            : null;
        if ((config.MasterClockHz ?? pinned) is not double master)
            return;
        device.MasterClockRate = master;
        if (Math.Abs((device.MasterClockRate / master) - 1) > 1e-6)
            throw Fail($"did not take a master clock of {Quantity.Hertz(master)}, and runs at {Quantity.Hertz(device.MasterClockRate)}");
    }

    private void SetRate()
    {
        Range[] ranges = device.GetSampleRateRange(Direction.Rx, Channels[0]);
        double wish = request.SampleRate;
        if (Profile.Family == DriverFamily.Uhd)
        {
            // An odd divisor bypasses the half-band filters, and the band's edges droop.
            double divisor = Math.Clamp(Math.Floor((device.MasterClockRate / wish) + 1e-4), 1, 512);
            wish = device.MasterClockRate / (divisor - (divisor % (divisor > 128 ? 4 : divisor > 1 ? 2 : 1)));
        }
        else
        {
            wish = AtLeast(ranges, wish);
        }

        // One clock serves both directions, so both are set before either is believed.
        foreach (Direction direction in Directions)
            Array.ForEach(Channels, channel => device.SetSampleRate(direction, channel, wish));
        double[] rates = [.. Directions.Select(direction => device.GetSampleRate(direction, Channels[0]))];
        if (!(rates[0] >= request.Bandwidth * (1 - 1e-6)))
            throw Refuse($"runs at {Quantity.Rate(rates[0])}, too slow for a signal {Quantity.Hertz(request.Bandwidth)} wide; its rates are {Show(ranges, Quantity.Rate)}");
        if (Math.Abs((rates[^1] / rates[0]) - 1) > 1e-6)
            throw Fail($"receives at {Quantity.Rate(rates[0])} but transmits at {Quantity.Rate(rates[^1])}");
        SampleRate = Profile.Family == DriverFamily.Lime && Math.Abs((rates[0] / wish) - 1) < 1e-5 ? wish : rates[0];
    }

    private double SetFrequency(Direction direction, uint channel, double frequencyHz)
    {
        double actual;
        if (Profile.Family == DriverFamily.Lime && LoOffsetHz != 0 && frequencyHz + LoOffsetHz >= 30e6)
        {
            // Lime ignores OFFSET, and its overall frequency leaves the BB part out.
            device.SetFrequency(direction, channel, "RF", frequencyHz + LoOffsetHz);
            device.SetFrequency(direction, channel, "BB", -LoOffsetHz);
            actual = device.GetFrequency(direction, channel, "RF") + device.GetFrequency(direction, channel, "BB");
        }
        else
        {
            device.SetFrequency(direction, channel, frequencyHz, LoOffsetHz == 0 ? null : new() { ["OFFSET"] = LoOffsetHz.ToString(CultureInfo.InvariantCulture) });
            actual = device.GetFrequency(direction, channel);
        }

        return Math.Abs(actual - frequencyHz) <= FrequencyTolerance ? actual : throw Fail(
            $"was told to {Verb(direction)} at {Quantity.Hertz(frequencyHz)} but is at {Quantity.Hertz(actual)}; its range is {Show(device.GetFrequencyRange(direction, channel), Quantity.Hertz)}");
    }

    private string SetAntenna(Direction direction, uint channel, string? wish, double frequencyHz)
    {
        string[] ports = device.ListAntennas(direction, channel);
        string? port = Array.Find(ports, name => name.Equals(wish ?? Profile.Port(direction, frequencyHz), StringComparison.OrdinalIgnoreCase));
        if (port is null)
            return wish is null ? device.GetAntenna(direction, channel) : throw Refuse($"has no {Verb(direction)} antenna '{wish}'; it has {string.Join(", ", ports)}");
        device.SetAntenna(direction, channel, port);
        string actual = device.GetAntenna(direction, channel);
        return actual == port || port == "Auto" ? actual : throw Fail($"ignored {Verb(direction)} antenna {port} and stays on '{actual}'; it has {string.Join(", ", ports)}");
    }

    private double SetBandwidth(Direction direction, uint channel, double? wish)
    {
        // Lime clamps a bandwidth and still reads back the one that was asked for, so its range is checked first.
        Range[] ranges = device.GetBandwidthRange(direction, channel);
        if (wish is double asked && !(ranges.Length > 0 && Holds(ranges, asked)))
            throw Refuse($"cannot have a {Verb(direction)} filter of {Quantity.Hertz(asked)}; " + (ranges.Length > 0 ? $"its range is {Show(ranges, Quantity.Hertz)}" : "it has none to set"));
        if (ranges.Length == 0)
            return SampleRate;
        double bandwidth = wish ?? AtLeast(ranges, SampleRate + (2 * Math.Abs(LoOffsetHz)));
        device.SetBandwidth(direction, channel, bandwidth);
        double actual = device.GetBandwidth(direction, channel);
        return Math.Abs((actual / bandwidth) - 1) < 0.1 ? actual : throw Fail(
            $"was given a {Verb(direction)} filter of {Quantity.Hertz(bandwidth)} but has {Quantity.Hertz(actual)}; its range is {Show(ranges, Quantity.Hertz)}");
    }

    private double SetGain(Direction direction, uint channel, double? wish)
    {
        Range range = device.GetGainRange(direction, channel);
        string valid = $"its range is {range.Minimum} to {range.Maximum} dB";
        if (wish < range.Minimum || wish > range.Maximum)
            throw Refuse($"cannot have a {Verb(direction)} gain of {wish} dB; {valid}");
        double gain = wish ?? Math.Clamp((direction == Direction.Rx ? Profile.GainsDb?.Receive : Profile.GainsDb?.Transmit) ?? Math.Round((range.Minimum + range.Maximum) / 2), range.Minimum, range.Maximum);
        if (direction == Direction.Rx && Profile.Family == DriverFamily.Generic)
            device.SetGainMode(direction, channel, automatic: false);
        device.SetGain(direction, channel, gain);
        double actual = device.GetGain(direction, channel);
        return Math.Abs(actual - gain) <= Math.Max(GainTolerance, range.Step) ? actual : throw Fail($"was given a {Verb(direction)} gain of {gain} dB but has {actual} dB; {valid}");
    }

    private BadInputException Refuse(string problem) => new($"radio '{config.Name}' {problem}");

    private static RadioFaultException Fail(string problem) => new($"it {problem}");
}

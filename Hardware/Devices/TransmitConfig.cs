using SdrStack.Hardware.Settings;
using SdrStack.Radio;

namespace SdrStack.Hardware.Devices;

/// <summary>A radio's permission to transmit, and the guard that holds it to that.</summary>
/// <param name="Port">The transmitter's settings.</param>
/// <param name="Ranges">Where it may put a signal.</param>
/// <param name="AttenuationDb">The loss in the cable that it feeds; null for an antenna.</param>
internal sealed record TransmitConfig(PortConfig Port, IReadOnlyList<(double FromHz, double ToHz)> Ranges, double? AttenuationDb)
{
    /// <summary>A B200 sends up to +20 dBm and may be damaged above −15 dBm. The same loss is asked of every radio.</summary>
    public const double LeastAttenuationDb = 35;

    public static TransmitConfig Read(Section section)
    {
        List<(double, double)> ranges = [];
        foreach (Section range in section.Children("ranges"))
        {
            double from = range.Hertz("fromHz", 1e5) ?? throw range.Error("fromHz", "is missing");
            ranges.Add((from, range.Hertz("toHz", from) ?? throw range.Error("toHz", "is missing")));
        }

        return ranges.Count > 0
            ? new(PortConfig.Read(section), ranges, section.Number("attenuationDb", 0, 200))
            : throw section.Error("ranges", "must list where this radio may transmit, such as [{ \"fromHz\": \"935M\", \"toHz\": \"936M\" }]");
    }

    /// <summary>Refuses any transmission that a radio's entry does not allow.</summary>
    public static void Guard(RadioConfig radio, RadioRequest request)
    {
        if (request.TransmitHz is not double centre)
            return;
        TransmitConfig allowed = radio.Transmit ?? throw new BadInputException(
            $"radio '{radio.Name}' may not transmit: its entry has no \"transmit\" section naming the frequency ranges that you are allowed to use");
        (double low, double high) = (centre - (request.Bandwidth / 2), centre + (request.Bandwidth / 2));
        if (!allowed.Ranges.Any(range => range.FromHz <= low && high <= range.ToHz))
        {
            throw new BadInputException($"radio '{radio.Name}' may not transmit from {Quantity.Hertz(low)} to {Quantity.Hertz(high)}: its transmit.ranges allow "
                + string.Join(", ", allowed.Ranges.Select(range => $"{Quantity.Hertz(range.FromHz)} to {Quantity.Hertz(range.ToHz)}")));
        }

        if (allowed.AttenuationDb < LeastAttenuationDb || (request.Looped && allowed.AttenuationDb is null))
        {
            throw new BadInputException($"radio '{radio.Name}' needs at least {LeastAttenuationDb} dB of attenuation in its cable, or its transmitter can damage a receiver; "
                + (allowed.AttenuationDb is double stated ? $"transmit.attenuationDb says {stated}" : "fit it and state it in transmit.attenuationDb"));
        }
    }
}

/// <summary>What a run needs of a radio.</summary>
/// <param name="SampleRate">The rate that is wished for. The radio may give another.</param>
/// <param name="Bandwidth">The width in hertz of the signal, in each direction.</param>
/// <param name="ReceiveHz">Where to listen.</param>
/// <param name="TransmitHz">Where to send, if at all.</param>
internal sealed record RadioRequest(double SampleRate, double Bandwidth, double ReceiveHz, double? TransmitHz = null)
{
    /// <summary>Whether the transmitter is cabled to the same radio's receiver.</summary>
    public bool Looped { get; init; }

    /// <summary>One or two channels, the same in both directions.</summary>
    public int Antennas { get; init; } = 1;
}

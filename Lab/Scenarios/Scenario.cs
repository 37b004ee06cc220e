using System.Text.Json.Nodes;
using SdrStack.Hardware.Settings;
using SdrStack.Radio;
using SdrStack.Radio.Channel;

namespace SdrStack.Lab.Scenarios;

/// <summary>What a run consists of: the cell, the handsets, their channels, the traffic, and what counts as a pass.</summary>
internal sealed record Scenario(string Name, ICellPlan Cell, IReadOnlyList<HandsetChannel> Handsets, double Seconds, ulong Seed)
{
    public const int Version = 1;

    private const int MostHandsets = 16;

    /// <summary>The bytes of test traffic for each handset; <see cref="long.MaxValue"/> for as many as the link carries.</summary>
    public (long Downlink, long Uplink) Traffic { get; init; }

    public required IReadOnlyList<Limit> Expect { get; init; }

    public string? Description { get; init; }

    /// <summary>The document that it was read from, with any changes from the command line.</summary>
    public required JsonObject Settings { get; init; }

    /// <summary>Every receiver's faults, apart from noise.</summary>
    public required FrontEnd FrontEnd { get; init; }

    public static Scenario Read(string name, JsonObject settings, string source)
    {
        Section root = new(settings, source);
        root.RequireVersion(Version);
        IAirInterface air = root.Choice("air", AirInterfaces.All, each => each.Name) ?? throw root.Error("air", "is missing; it names the air interface, such as gsm");
        Section channel = root.ChildOrEmpty("channel"), traffic = root.ChildOrEmpty("traffic");
        Section[] listed = root.Raw("handsets") is JsonArray or JsonObject ? root.Children("handsets") : [];
        int count = root.Raw("handsets") is JsonValue or null ? root.Integer("handsets", 1, MostHandsets) ?? 1 : listed.Length;
        if (count is < 1 or > MostHandsets)
            throw root.Error("handsets", $"must list from 1 to {MostHandsets}");

        ICellPlan cell = air.ReadCell(root.ChildOrEmpty("cell"), [.. Enumerable.Range(0, count).Select(listed.ElementAtOrDefault)]);
        var common = HandsetChannel.Read(channel, new(), cell.DownlinkHz);
        Scenario scenario = new(
            root.Text("name") is [_, ..] own ? own : name, cell, [.. Enumerable.Range(0, count).Select(n => n < listed.Length ? HandsetChannel.Read(listed[n], common, cell.DownlinkHz) : common)],
            root.Number("seconds", 0.001, 1e7) ?? 5, (ulong)(root.Whole("seed", 0, 1L << 53) ?? 1))
        {
            Traffic = (ReadDemand(traffic, "downlink"), ReadDemand(traffic, "uplink")),
            Expect = Expectations.Read(root.ChildOrEmpty("expect")),
            Description = (settings["description"] as JsonValue)?.ToString(),
            Settings = settings,
            FrontEnd = new(
                IqGainDb: channel.Number("iqGainDb", -6, 6) ?? 0, IqPhaseDegrees: channel.Number("iqPhaseDegrees", -30, 30) ?? 0,
                Dc: channel.Number("dcDb", -100, 40) is double dc ? Iq.FromTurns(0.1) * Level(dc) : default,
                ClipLevel: channel.Number("clipDb", -40, 100) is double clip ? Level(clip) : null),
        };
        root.RejectUnknown();
        return scenario;

        float Level(double db) => (float)(cell.Amplitude * Decibels.ToAmplitude(db));
    }

    private static long ReadDemand(Section traffic, string key) => traffic.Text(key)?.ToLowerInvariant() switch
    {
        null or "full" => long.MaxValue,
        "none" => 0,
        string text when Quantity.ParseNumber(text) is null => throw traffic.Error(key, "must be full, none or a number of bytes"),
        _ => traffic.Whole(key, 0, 1L << 53)!.Value,
    };
}

/// <summary>One handset's place in the simulated channel, the same in both directions. It is never shown to a station.</summary>
internal sealed record HandsetChannel(double SnrDb = 20, double Ppm = 0, double DriftPpmPerSecond = 0, double DistanceKm = 0, string Fading = "none")
{
    public static HandsetChannel Read(Section section, HandsetChannel fallback, double carrierHz)
    {
        HandsetChannel channel = new(
            section.Number("snr", -60, 200) ?? fallback.SnrDb, section.Number("ppm", -1000, 1000) ?? fallback.Ppm,
            section.Number("driftPpmPerSecond", -10, 10) ?? fallback.DriftPpmPerSecond, section.Number("distanceKm", 0, 100) ?? fallback.DistanceKm,
            section.Text("fading") ?? fallback.Fading);
        _ = section.Parsed("fading", name => FadingProfile.Parse(name, carrierHz));
        return channel;
    }

    public PathSettings Path(double carrierHz, double gainDb) => new(carrierHz, gainDb, DistanceKm / 299_792.458, FadingProfile.Parse(Fading, carrierHz));
}

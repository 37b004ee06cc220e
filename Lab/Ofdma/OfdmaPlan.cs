using System.Text.Json.Nodes;
using SdrStack.Air.Hopping;
using SdrStack.Air.Ofdma;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Mac.Ofdma;
using SdrStack.PhyRx.Ofdma;
using SdrStack.PhyTx.Ofdma;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Ofdma;

namespace SdrStack.Lab.Ofdma;

/// <summary>Another sector on the same carriers.</summary>
/// <param name="Sector">What it is.</param>
/// <param name="Load">The share of its hop ports that are in use.</param>
/// <param name="GainDb">Its subcarriers' power over those of the strongest handset's links.</param>
internal sealed record Neighbour(Sector Sector, double Load, double GainDb);

/// <summary>A scenario's OFDMA sector.</summary>
internal sealed record OfdmaPlan(Sector Sector, LinkSettings Settings, Slot First, double DownlinkHz, double UplinkHz, Neighbour? Neighbour) : ICellPlan
{
    private const int CaptureVersion = 1;
    private const double DuplexSpacingHz = 80e6, LowestHz = 100e6, HighestHz = 6e9;

    private static readonly string[] Modes = ["none", "block", "symbol"];

    public string Summary => $"OFDMA sector {Sector.Number} at {Quantity.Hertz(DownlinkHz)}, {(Sector.Duplex.IsTdd ? $"TDD {Sector.Duplex.Forward}:{Sector.Duplex.Reverse}" : "FDD")}, "
        + $"{(Sector.Carriers.Count > 1 ? $"{Sector.Carriers.Count} carriers" : "one carrier")} with "
        + string.Join(" and ", Sector.Carriers.Select(carrier => carrier.Mode switch { HopMode.None => "no", HopMode.Block => "block", _ => "symbol-rate" }).Distinct()) + " hopping"
        + (Neighbour is null ? "" : $", beside sector {Neighbour.Sector.Number} at {Neighbour.GainDb} dB and {Neighbour.Load:0%} load");

    public double SampleRate => Sector.Numerology.SampleRate;

    public double Bandwidth => Sector.Numerology.Width * Numerology.SubcarrierHz;

    public double SearchBandwidth => Bandwidth + (2 * PreambleSearch.RangeHz);

    public (double Downlink, double Uplink) SideBySideHz => (SampleRate / 2, -SampleRate / 2);

    public double Amplitude => OfdmModulator.Amplitude;

    public double Patience => 3;

    public static OfdmaPlan Read(Section cell)
    {
        int number = cell.Integer("sector", 0, Broadcast.Sectors - 1) ?? 1;
        Sector sector = new(number, ReadDuplex(cell), ReadCarriers(cell, number));
        int? format = cell.Text("format")?.ToLowerInvariant() is null or "auto" ? null : cell.Integer("format", 0, PacketFormat.All.Count - 1);
        int ports = cell.Integer("ports", Numerology.TileWidth, Numerology.Subcarriers) ?? Numerology.Subcarriers;
        if (ports % Numerology.TileWidth != 0)
            throw cell.Error("ports", $"must be a multiple of {Numerology.TileWidth}");
        LinkSettings settings = new(cell.Integer("harq", 1, Assignment.MostAttempts) ?? Assignment.MostAttempts, format, ports / Numerology.TileWidth);
        double downlink = cell.Hertz("frequency", LowestHz, HighestHz) ?? 1960e6;
        double? uplink = cell.Hertz("uplinkFrequency", LowestHz - DuplexSpacingHz, HighestHz);
        if (sector.Duplex.IsTdd && uplink is not null && uplink != downlink)
            throw cell.Error("uplinkFrequency", "is only for FDD; in TDD both links are on one frequency");
        if (!sector.Duplex.IsTdd && Math.Abs(downlink - uplink ?? DuplexSpacingHz) < sector.Numerology.SampleRate)
            throw cell.Error("uplinkFrequency", $"must lie at least {Quantity.Hertz(sector.Numerology.SampleRate)} from the downlink's, {Quantity.Hertz(downlink)}");
        Slot first = Slot.FirstOf(cell.Integer("firstSuperframe", 0, Slot.Superframes - 1) ?? 0);
        return new(sector, settings, first, downlink, sector.Duplex.IsTdd ? downlink : uplink ?? downlink - DuplexSpacingHz, ReadNeighbour(cell, sector));
    }

    public double NoisePower(double snrDb) => OfdmModulator.NoisePower(Sector.Numerology, snrDb);

    public IStation CreateBase(IReadOnlyList<Endpoint> endpoints, EventRing events, Prng random) => new OfdmaBase(Sector, Settings, First, endpoints, events, random);

    public IStation CreateHandset(int number, Endpoint endpoint, EventRing events, Prng random) => new OfdmaHandset(new(number, Sector.Numerology, DownlinkHz, UplinkHz), endpoint, events);

    public IEnumerable<Interferer> CreateInterferers(Prng random) => Neighbour is null ? [] : Enum.GetValues<Link>()
        .Select(link => new Interferer(new NeighbourSector(Neighbour.Sector, link, Neighbour.Load, First, new(random.Next())), link == Link.Reverse, Neighbour.GainDb));

    public ITimeline CreateTimeline() => new OfdmaTimeline(Sector);

    /// <summary>No dissector knows this air interface, so a block is plain data after a header of our own.</summary>
    public CapturedPacket Packet(StationEvent block, bool uplink, ReadOnlySpan<byte> octets) => CapturedPacket.Exported("data",
    [
        CaptureVersion, (byte)(uplink ? 1 : 0), block.Channel, (byte)(block.Index >> 8), (byte)block.Index, (byte)sbyte.CreateSaturating(MathF.Round(block.SnrDb)), 0, 0,
        .. CapturedPacket.Words(block.Frame), .. octets,
    ]);

    private static Duplex ReadDuplex(Section cell)
    {
        bool tdd = cell.Choice("duplex", ["fdd", "tdd"], name => name) == "tdd";
        Duplex frames = new(cell.Integer("forwardFrames", 1, Duplex.LongestRun) ?? Duplex.LongestRun, cell.Integer("reverseFrames", 1, Duplex.LongestRun) ?? Duplex.LongestRun);
        return tdd ? frames : default;
    }

    private static CarrierHopping[] ReadCarriers(Section cell, int sector)
    {
        Section[] listed = cell.Raw("carriers") is JsonValue or null ? [] : cell.Children("carriers");
        int count = cell.Raw("carriers") is JsonValue or null ? cell.Integer("carriers", 1, Numerology.MostCarriers) ?? 1 : listed.Length;
        if (count is < 1 or > Numerology.MostCarriers)
            throw cell.Error("carriers", $"must list from 1 to {Numerology.MostCarriers}");
        CarrierHopping common = ReadHopping(cell, new(HopMode.Block, false, sector));
        return [.. Enumerable.Range(0, count).Select(carrier => carrier < listed.Length ? ReadHopping(listed[carrier], common) : common)];
    }

    private static CarrierHopping ReadHopping(Section section, CarrierHopping fallback)
    {
        HopMode mode = section.Choice("hopping", Modes, name => name) is string name ? (HopMode)Array.IndexOf(Modes, name) : fallback.Mode;
        string? pilots = section.Choice("pilots", ["tile", "common"], each => each);
        if (mode == HopMode.Symbol && pilots == "tile")
            throw section.Error("pilots", "must be common with symbol-rate hopping, which has no tiles");
        long? seed = section.Whole("seed", 0, 1L << 53);
        if (seed > HopPermutation.MaxSeed)
            throw section.Error("seed", $"has more than {HopPermutation.SeedBits} bits; the limit is {HopPermutation.MaxSeed}");
        bool common = pilots is null ? mode == HopMode.Symbol || (fallback.CommonPilots && fallback.Mode != HopMode.Symbol) : pilots == "common";
        return new(mode, common, (int?)seed ?? fallback.Seed);
    }

    // By default it is the next sector, and hops in the same way under a seed of its own.
    private static Neighbour? ReadNeighbour(Section cell, Sector own)
    {
        bool? wanted = cell.Raw("neighbour") is JsonValue ? cell.Flag("neighbour") : null;
        if ((wanted is null ? cell.Child("neighbour") : wanted.Value ? new([], "") : null) is not Section section)
            return null;
        int number = section.Integer("sector", 0, Broadcast.Sectors - 1) ?? (own.Number + 1) % Broadcast.Sectors;
        if (number % Broadcast.Colours == own.Colour)
            throw section.Error("sector", $"has the same acquisition pilot as sector {own.Number}; their numbers must differ modulo {Broadcast.Colours}");
        return new(
            new(number, own.Duplex, [.. own.Carriers.Select(carrier => ReadHopping(section, carrier with { Seed = carrier.Seed ^ own.Number ^ number }))]),
            section.Number("load", 0, 1) ?? 0.5, section.Number("gainDb", -100, 30) ?? -10);
    }
}

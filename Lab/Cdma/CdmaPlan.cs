using SdrStack.Air.Cdma;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Mac.Cdma;
using SdrStack.PhyRx.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Cdma;

namespace SdrStack.Lab.Cdma;

/// <summary>A scenario's CDMA cell.</summary>
internal sealed record CdmaPlan(int PnOffset, LinkProfile Profile, CdmaSettings Settings) : ICellPlan
{
    public const double DefaultHz = 881.52e6;

    private const byte CaptureVersion = 1;

    // The most bits of a packet for each bit that is sent, beyond which it does not decode at any SNR.
    private const double HighestCodeRate = 0.9;

    private static readonly string[] Methods = ["coherent", "signalled", "noncoherent", "assumed"], Placements = ["preamble", "field", "subpacket"];
    private static readonly string[] Modulations = ["qpsk", "8psk", "16qam", "auto"], Receivers = ["equaliser", "rake"];

    public string Summary => $"CDMA at {Quantity.Hertz(DownlinkHz)}, PN offset {PnOffset}, traffic-to-pilot ratio " + Profile.Method switch
    {
        RatioMethod.Coherent => "estimated coherently",
        RatioMethod.NonCoherent => "estimated non-coherently",
        RatioMethod.Assumed => $"assumed to be {Profile.AssumedDb} dB",
        _ => $"signalled in {(Profile.Placement == RatioPlacement.Field ? "a field of its own" : $"the {Placements[(int)Profile.Placement]}")}",
    };

    public double SampleRate => CdmaTiming.SampleRate;

    public double Bandwidth => BasebandFilter.Bandwidth;

    public double SearchBandwidth => Bandwidth + (2 * PilotSearch.RangeHz(DownlinkHz));

    public double DownlinkHz => Settings.DownlinkHz;

    public double UplinkHz => Settings.UplinkHz;

    // Both clear of the stream's centre, and inside its width.
    public (double Downlink, double Uplink) SideBySideHz => (1e6, -1.1e6);

    public double Amplitude => ChipShaper.Amplitude;

    public double Patience => 5;

    public static CdmaPlan Read(Section cell)
    {
        double down = cell.Hertz("frequency", 100e6, 6e9) ?? DefaultHz, up = cell.Hertz("uplinkFrequency", 50e6, 6e9) ?? down - (down < 1e9 ? 45e6 : 80e6);
        Section ratio = cell.ChildOrEmpty("ratio");
        int? placement = IndexOf(ratio, "placement", Placements);
        var method = (RatioMethod?)IndexOf(ratio, "method", Methods) ?? (placement is null ? RatioMethod.Coherent : RatioMethod.Signalled);
        LinkProfile profile = new(
            method, (RatioPlacement)(placement ?? 0), ReadRatio(ratio, "assumedDb", mayBeAuto: false) ?? LinkProfile.Default.AssumedDb,
            IndexOf(cell, "preamble", ["every", "first"]) != 1, cell.Integer("subpackets", 1, Preamble.MostSubpackets) ?? Preamble.MostSubpackets);
        SendPolicy policy = new(
            IndexOf(cell, "packetBits", [.. PacketSize.All.Select(size => $"{size.Bits}"), "auto"]) is int size ? PacketSize.All.ElementAtOrDefault(size) : null,
            IndexOf(cell, "modulation", Modulations) is < 3 and int modulation ? (TrafficModulation)(modulation + 2) : null,
            ReadRatio(ratio, "db", mayBeAuto: true));
        if (policy is { Size: PacketSize fixedSize, Modulation: TrafficModulation fixedModulation }
            && fixedSize.Bits > HighestCodeRate * profile.Subpackets * new SubpacketLayout(profile, new(0, new(fixedSize, fixedModulation, 1), 0, 0), CdmaTiming.ReversePeriods).DataBits)
        {
            throw cell.Error("packetBits", $"does not fit in {profile.Subpackets} subpacket of {Modulations[(int)fixedModulation - 2]}; allow more subpackets, or use a higher modulation or a smaller packet");
        }

        return new(cell.Integer("pnOffset", 0, ShortPn.Offsets - 1) ?? 12, profile, new(down, up, (Combining)(IndexOf(cell, "receiver", Receivers) ?? 0), policy));
    }

    public double NoisePower(double snrDb) => ChipShaper.NoisePower(snrDb);

    /// <summary>Its system time starts anywhere in the first two weeks, so a handset has to read it.</summary>
    public IStation CreateBase(IReadOnlyList<Endpoint> endpoints, EventRing events, Prng random) =>
        new CdmaBase(new(PnOffset, Profile, 64 + random.Next(1 << 30)), Settings, endpoints, events);

    public IStation CreateHandset(int number, Endpoint endpoint, EventRing events, Prng random) => new CdmaHandset(number, Settings, endpoint, events, random);

    public ITimeline CreateTimeline() => new CdmaTimeline();

    public CapturedPacket Packet(StationEvent block, bool uplink, ReadOnlySpan<byte> octets) =>
        CapturedPacket.Exported("data", [CaptureVersion, (byte)((uplink ? 0x80 : 0) | block.Index), .. CapturedPacket.Words(block.Frame), .. octets]);

    private static int? IndexOf(Section section, string key, string[] names) => section.Choice(key, names, name => name) is string name ? Array.IndexOf(names, name) : null;

    private static int? ReadRatio(Section section, string key, bool mayBeAuto)
    {
        if (section.Text(key) is not string text || (mayBeAuto && text.Equals("auto", StringComparison.OrdinalIgnoreCase)))
            return null;
        return Quantity.ParseNumber(text) is >= RatioTable.LowestDb and <= RatioTable.HighestDb and double db && double.IsInteger(db) ? (int)db
            : throw section.Error(key, $"is not in the table of ratios; use one of {string.Join(", ", Enumerable.Range(RatioTable.LowestDb, RatioTable.Count))} (dB){(mayBeAuto ? ", or auto" : "")}");
    }
}

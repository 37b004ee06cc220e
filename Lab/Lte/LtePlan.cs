using SdrStack.Air.Lte;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Runs;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Lte;

namespace SdrStack.Lab.Lte;

/// <summary>A scenario's LTE cell. It has only a downlink, for generate.</summary>
internal sealed record LtePlan(LteSettings Settings, double DownlinkHz) : ICellPlan
{
    public string Summary => $"LTE {(Cell.IsTdd ? "TDD" : "FDD")} at {Quantity.Hertz(DownlinkHz)}, PCI {Cell.Pci}, {Cell.ResourceBlocks} resource blocks, {Cell.Ports} port{(Cell.Ports > 1 ? "s" : "")}";

    public bool HasHandsets => false;

    public double SampleRate => Cell.SampleRate;

    public double Bandwidth => (Cell.Subcarriers + 1) * LteCell.SubcarrierHz;

    public double SearchBandwidth => Bandwidth;

    public double UplinkHz => DownlinkHz;

    public (double Downlink, double Uplink) SideBySideHz => default;

    public double Amplitude => SubframeBuilder.Amplitude / Math.Sqrt(Cell.Ports);

    public double Patience => 0;

    private LteCell Cell => Settings.Cell;

    public static LtePlan Read(Section section)
    {
        int OneOf(string key, int otherwise, params int[] values) =>
            (section.Integer(key, 0, int.MaxValue) ?? otherwise) is int value && values.Contains(value) ? value : throw section.Error(key, $"must be one of {string.Join(", ", values)}");
        bool tdd = section.Choice("duplex", ["fdd", "tdd"], name => name) == "tdd", extended = section.Choice("cp", ["normal", "extended"], name => name) == "extended";
        TddConfig frame = new(section.Integer("tddConfig", 0, 6) ?? 1, section.Integer("specialSubframe", 0, extended ? 6 : 8) ?? 4);
        LteCell cell = new(section.Integer("pci", 0, 503) ?? 1, tdd, extended)
        {
            ResourceBlocks = OneOf("prb", 6, [.. LteCell.Bandwidths]),
            Ports = OneOf("ports", 1, 1, 2, 4),
            Tdd = tdd ? frame : null,
        };
        string network = section.Text("network") ?? "001-01";
        if (!System.Text.RegularExpressions.Regex.IsMatch(network, "^[0-9]{3}-[0-9]{2,3}$"))
            throw section.Error("network", "must be an MCC and an MNC, such as 001-01");
        Sib1 identity = new([network], section.Integer("tac", 1, 65533) ?? 1, section.Integer("cellId", 0, (1 << 28) - 1) ?? 1, section.Integer("band", 1, 64) ?? (tdd ? 40 : 3), cell.Tdd)
        {
            Barred = section.Flag("barred") ?? true,
        };
        MaskSet masks = section.Text("masks")?.Split(',', StringSplitOptions.TrimEntries).Select(MaskDesign.Parse).ToArray() switch
        {
            null => MaskSet.Standard,
            [ushort one, ushort two, ushort four] => new(one, two, four),
            _ => throw section.Error("masks", "must be three masks with commas between"),
        };
        return new(
            new(cell, identity, section.Integer("rnti", 0x3D, 0xFFF3) ?? 0x1234, section.Integer("mcs", 0, TransportSizes.LargestMcs) ?? 9, masks),
            section.Text("frequency") is string text ? Tuning.Parse(text) : tdd ? 2360e6 : 1815.3e6);
    }

    public double NoisePower(double snrDb) => SubframeBuilder.NoisePower(Cell, snrDb) / Cell.Ports;

    public IStation CreateBase(IReadOnlyList<Endpoint> endpoints, EventRing events, Prng random) => new LteDownlink(Settings, events, random);

    public IStation CreateHandset(int number, Endpoint endpoint, EventRing events, Prng random) => throw new NotSupportedException("An LTE cell has no handsets.");

    public CapturedPacket Packet(StationEvent block, bool uplink, ReadOnlySpan<byte> octets) => MacLte.Packet(Cell.IsTdd, block.Frame, block.Channel, block.Index, octets);
}

/// <summary>Wireshark's framing of a downlink MAC block.</summary>
internal static class MacLte
{
    /// <summary>The duplex mode, the direction, the kind of RNTI, and tags for it, the time and the payload. RNTI 0 is the MIB.</summary>
    public static CapturedPacket Packet(bool tdd, int frame, int subframe, int rnti, ReadOnlySpan<byte> octets) => CapturedPacket.Exported("mac-lte-framed",
    [
        (byte)(tdd ? 2 : 1), 1, (byte)(rnti switch { 0 => 0, Assignment.SystemInformation => 4, _ => 3 }),
        2, (byte)(rnti >> 8), (byte)rnti, 4, (byte)(frame >> 4), (byte)((frame << 4) | subframe), 1, .. octets,
    ]);
}

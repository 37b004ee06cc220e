using System.Text.Json.Nodes;
using SdrStack.Air.Lte;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>An LTE cell in a recording.</summary>
/// <param name="Signal">The recording.</param>
/// <param name="Found">Where it was first seen.</param>
internal sealed record LteFoundCell(CleanSignal Signal, FoundCell Found) : IFoundCell
{
    private const double Sib1Seconds = 0.25;

    public int Code => Found.Cell.Pci;

    public double OffsetHz => Found.FrequencyHz;

    public double Snr => Found.Snr;

    // A recording that is too narrow for the cell still holds its middle.
    private bool IsWhole => Signal.SampleRate >= (Found.Cell.Subcarriers + 1) * LteCell.SubcarrierHz;

    public CellReport Decode(DecodeHints hints, Action<DecodedBlock> deliver)
    {
        TddConfig? given = Found.Cell.IsTdd && hints.TddConfig is int assignment ? new(assignment, hints.SpecialSubframe ?? 0) : null;
        LteCell cell = Found.Cell with { Tdd = given };
        if (cell is { IsTdd: true, Tdd: null })
            cell = cell with { Tdd = Reader(cell, null, _ => { }).Read(Found, Found.FrameSeconds + Sib1Seconds).Sib1?.Tdd };
        return Report(cell, Reader(cell, hints.Rnti, deliver).Read(Found, double.MaxValue));
    }

    private LteReader Reader(LteCell cell, int? rnti, Action<DecodedBlock> deliver) => IsWhole
        ? new(Signal, cell, rnti is null or Assignment.SystemInformation ? [Assignment.SystemInformation] : [Assignment.SystemInformation, rnti.Value], deliver)
        : new(Signal, cell with { ResourceBlocks = LteCell.Bandwidths[0] }, [], deliver);

    private CellReport Report(LteCell cell, LteReader reading)
    {
        (double offsetHz, double snrDb, Sib1? sib) = (reading.OffsetHz, Decibels.FromPower(reading.Snr ?? Snr), reading.Sib1);

        // Carriers lie on a raster of 100 kHz, and bands overlap, so the cell's own word on its band comes first.
        double? hertz = Signal.FrequencyHz + offsetHz;
        LteBand? band = LteBand.All.Where(each => each.IsTdd == cell.IsTdd && each.Holds(hertz ?? 0)).OrderBy(each => each.Number != sib?.Band).FirstOrDefault();
        int? earfcn = band?.First + (int?)Math.Round((hertz - (band?.DownlinkMhz * 1e6)) / 1e5 ?? 0);
        JsonObject figures = new()
        {
            ["pci"] = cell.Pci,
            ["duplex"] = cell.IsTdd ? "tdd" : "fdd",
            ["cp"] = cell.ExtendedPrefix ? "extended" : "normal",
            ["ports"] = cell.Ports,
            ["prb"] = cell.ResourceBlocks,
            ["tddConfig"] = cell.Tdd?.Assignment,
            ["specialSubframe"] = cell.Tdd?.SpecialSubframe,
            ["cfoHz"] = Math.Round(offsetHz, 1),
            ["frequencyHz"] = hertz is double known ? Math.Round(known) : null,
            ["earfcn"] = earfcn,
            ["snrDb"] = Math.Round(snrDb, 1),
            ["dropped"] = reading.Dropped,
            ["sib1"] = sib is null ? null : new JsonObject
            {
                ["plmn"] = new JsonArray([.. sib.Networks.Select(network => JsonValue.Create(network))]),
                ["tac"] = sib.TrackingArea,
                ["cellIdentity"] = sib.CellIdentity,
                ["band"] = sib.Band,
            },
            ["mibs"] = new JsonArray([.. reading.Mibs.Select(block => new JsonObject { ["sfn"] = block.Frame, ["hex"] = $"{block.Mib.Word:x6}" })]),
        };
        string?[] lines =
        [
            $"LTE cell with PCI {cell.Pci}, {Quantity.Hertz(Math.Round(Math.Abs(offsetHz)))} {(offsetHz < 0 ? "below" : "above")} the centre{(earfcn is null ? "" : $", nearest to EARFCN {earfcn}")}, SNR {snrDb:0.0} dB",
            $"{(cell.IsTdd ? "TDD" : "FDD")}{(cell.Tdd is (int assignment, int special) ? $" configuration {assignment}, special subframe {special}" : "")}, "
                + $"{cell.ResourceBlocks} resource blocks, {cell.Ports} port{(cell.Ports > 1 ? "s" : "")}, {figures["cp"]} prefix",
            sib is null ? null : $"network {string.Join(", ", sib.Networks)}, tracking area {sib.TrackingArea}, cell {sib.CellIdentity}, band {sib.Band}",
            $"{reading.Mibs.Count} MIB{(reading.Mibs.Count == 1 ? "" : "s")}, {reading.Blocks} transport block{(reading.Blocks == 1 ? "" : "s")}",
        ];
        string? warning = !IsWhole ? $"the cell with PCI {cell.Pci} is {Quantity.Hertz(cell.Subcarriers * LteCell.SubcarrierHz)} wide, so at this sample rate only its MIB can be read"
            : cell is { IsTdd: true, Tdd: null } ? $"the TDD configuration of PCI {cell.Pci} is unknown, so only subframes 0 and 5 were read; give --tdd-config and --special-subframe"
            : null;
        string? breaks = reading.Breaks is not [double first, ..] ? null
            : $"the cell with PCI {cell.Pci} was lost at {first:0.###} s and found again{(reading.Breaks.Count > 1 ? $", {reading.Breaks.Count} times in all" : "")}: it faded, or samples are missing";
        return new(figures, [.. lines.OfType<string>()], warning is null || breaks is null ? warning ?? breaks : $"{warning}; {breaks}");
    }
}

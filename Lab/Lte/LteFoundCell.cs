using System.Text.Json.Nodes;
using SdrStack.Air.Lte;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;

namespace SdrStack.Lab.Lte;

/// <summary>An LTE cell in a recording.</summary>
/// <param name="Signal">The recording.</param>
/// <param name="Cell">What its synchronisation signals and MIB said.</param>
/// <param name="FrameSeconds">When one of its frames starts.</param>
/// <param name="Frame">That frame's number.</param>
/// <param name="OffsetHz">How far it lies above the centre.</param>
/// <param name="Power">Of a reference signal, in the recording's own scale.</param>
/// <param name="Snr">Likewise, over the noise.</param>
internal sealed record LteFoundCell(CleanSignal Signal, LteCell Cell, double FrameSeconds, int Frame, double OffsetHz, double Power, double Snr) : IFoundCell
{
    private const double SubframeSeconds = 1e-3, Sib1Seconds = 0.25;

    public int Code => Cell.Pci;

    // A recording that is too narrow for the cell still holds its middle.
    private bool IsWhole => Signal.SampleRate >= (Cell.Subcarriers + 1) * LteCell.SubcarrierHz;

    public CellReport Decode(DecodeHints hints, Action<DecodedBlock> deliver)
    {
        TddConfig? given = Cell.IsTdd && hints.TddConfig is int assignment ? new(assignment, hints.SpecialSubframe ?? 0) : null;
        LteCell cell = Cell with { Tdd = given };
        if (cell is { IsTdd: true, Tdd: null })
            cell = cell with { Tdd = Read(cell, null, FrameSeconds + Sib1Seconds, _ => { }).Sib1?.Tdd };
        return Report(cell, Read(cell, hints.Rnti, double.MaxValue, deliver));
    }

    private Reading Read(LteCell cell, int? rnti, double seconds, Action<DecodedBlock> deliver)
    {
        cell = IsWhole ? cell : cell with { ResourceBlocks = LteCell.Bandwidths[0] };
        long before = (long)((FrameSeconds / SubframeSeconds) + 0.005), first = (LteCell.Subframes * (Frame + (LteCell.Frames * (1 + before)))) - before;
        SubframeTracker tracker = new(cell, first, (FrameSeconds - (before * SubframeSeconds)) * cell.SampleRate, 0);
        (PbchDecoder broadcast, Reading reading) = (new(cell, MaskSet.Standard, cell.Ports), new());
        int[] rntis = !IsWhole ? [] : rnti is null or Assignment.SystemInformation ? [Assignment.SystemInformation] : [Assignment.SystemInformation, rnti.Value];
        (int Rnti, SubframeDecoder Decoder)[] listeners = [.. rntis.Select(whose => (whose, new SubframeDecoder(cell, tracker.Grid, whose)))];
        foreach (ReadOnlyMemory<Iq> block in Signal.Tune(OffsetHz, cell.SampleRate, (cell.Subcarriers + 2) * LteCell.SubcarrierHz, 0, seconds))
        {
            for (tracker.Append(block.Span); tracker.MoveNext() && (tracker.Start / cell.SampleRate) + (0.995 * SubframeSeconds) <= Signal.Seconds;)
            {
                (int frame, int subframe) = (HarqTiming.Frame(tracker.Subframe), HarqTiming.Number(tracker.Subframe));
                reading.Measure(tracker);
                if (subframe == 0 && broadcast.Decode(tracker.Grid, frame % Mib.Frames) is (Mib mib, _, int number))
                {
                    reading.Mibs.Add(new JsonObject { ["sfn"] = number, ["hex"] = $"{mib.Word:x6}" });
                    deliver(new MibBlock(tracker.Start / cell.SampleRate, cell.IsTdd, number, mib));
                }

                foreach ((int whose, SubframeDecoder decoder) in listeners)
                {
                    if (decoder.Decode(tracker.Subframe, out ReadOnlySpan<byte> octets) is not Dci dci)
                        continue;
                    if (whose == Assignment.SystemInformation && subframe == 5 && frame % 2 == 0)
                        reading.AddSib1(Sib1.Read(octets) is Sib1 sib && sib.Suits(cell) ? sib : null);
                    reading.Blocks++;
                    deliver(new LteBlock(tracker.Start / cell.SampleRate, cell.IsTdd, frame, subframe, whose, dci, octets.ToArray()));
                }
            }
        }

        reading.Dropped += listeners.Sum(listener => listener.Decoder.Dropped);
        return reading;
    }

    private CellReport Report(LteCell cell, Reading reading)
    {
        (double offsetHz, double snrDb, Sib1? sib) = (OffsetHz + reading.OffsetHz, Decibels.FromPower(reading.Noise > 0 ? reading.Power / reading.Noise : Snr), reading.Sib1);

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
            ["mibs"] = reading.Mibs,
        };
        string?[] lines =
        [
            $"LTE cell with PCI {cell.Pci}, {Quantity.Hertz(Math.Round(Math.Abs(offsetHz)))} {(offsetHz < 0 ? "below" : "above")} the centre{(earfcn is null ? "" : $", nearest to EARFCN {earfcn}")}, SNR {snrDb:0.0} dB",
            $"{(cell.IsTdd ? "TDD" : "FDD")}{(cell.Tdd is (int assignment, int special) ? $" configuration {assignment}, special subframe {special}" : "")}, "
                + $"{cell.ResourceBlocks} resource blocks, {cell.Ports} port{(cell.Ports > 1 ? "s" : "")}, {figures["cp"]} prefix",
            sib is null ? null : $"network {string.Join(", ", sib.Networks)}, tracking area {sib.TrackingArea}, cell {sib.CellIdentity}, band {sib.Band}",
            $"{reading.Mibs.Count} MIBs, {reading.Blocks} transport blocks",
        ];
        string? warning = !IsWhole ? $"the cell with PCI {cell.Pci} is {Quantity.Hertz(cell.Subcarriers * LteCell.SubcarrierHz)} wide, so at this sample rate only its MIB can be read"
            : cell is { IsTdd: true, Tdd: null } ? $"the TDD configuration of PCI {cell.Pci} is unknown, so only subframes 0 and 5 were read; give --tdd-config and --special-subframe"
            : null;
        return new(figures, [.. lines.OfType<string>()], warning);
    }

    private sealed class Reading
    {
        public JsonArray Mibs { get; } = [];

        public Sib1? Sib1 { get; private set; }

        public long Blocks { get; set; }

        public long Dropped { get; set; }

        public double Power { get; private set; }

        public double Noise { get; private set; }

        public double OffsetHz { get; private set; }

        public void AddSib1(Sib1? valid) => (Sib1, Dropped) = (Sib1 ?? valid, Dropped + (valid is null ? 1 : 0));

        public void Measure(SubframeTracker tracker) => (Power, Noise, OffsetHz) = (Power + tracker.Grid.Reference.Power, Noise + tracker.Grid.Reference.Noise, tracker.FrequencyHz);
    }
}

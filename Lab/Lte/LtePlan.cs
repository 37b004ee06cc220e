using System.Text.RegularExpressions;
using SdrStack.Air.Lte;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Mac.Lte;
using SdrStack.Mac.Lte.Feedback;
using SdrStack.PhyRx.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Lte;

namespace SdrStack.Lab.Lte;

/// <summary>A scenario's LTE cell.</summary>
internal sealed partial record LtePlan(LteSettings Settings, double DownlinkHz, double UplinkHz) : ICellPlan
{
    public string Summary => $"LTE {(Cell.Tdd is TddConfig tdd ? $"TDD (configuration {tdd.Assignment})" : "FDD")} at {Quantity.Hertz(DownlinkHz)}, PCI {Cell.Pci}, {Cell.ResourceBlocks} resource blocks, "
        + $"{Cell.Ports} port{(Cell.Ports > 1 ? "s" : "")}"
        + (Settings.Link.Feedback is { Mode: not FeedbackMode.Standard } feedback ? $", {Name(feedback.Mode)} feedback{(feedback.IsStandard ? "" : " (experimental)")}" : "");

    public bool HasTestPattern => true;

    public double SampleRate => Cell.SampleRate;

    public double Bandwidth => (Cell.Subcarriers + 1) * LteCell.SubcarrierHz;

    public double SearchBandwidth => Bandwidth + CellSearch.Bandwidth - (LteCell.CentralSubcarriers * LteCell.SubcarrierHz);

    public (double Downlink, double Uplink) SideBySideHz => (SampleRate / 2, -SampleRate / 2);

    public double Amplitude => OfdmModulator.Amplitude;

    public double Patience => 4;

    private LteCell Cell => Settings.Cell;

    public static LtePlan Read(Section section, int handsets)
    {
        LteCell cell = ReadLayout(section);
        double downlink = section.Parsed<double?>("frequency", text => Tuning.Parse(text)) ?? (cell.IsTdd ? 2360e6 : 1815.3e6);
        LteBand? band = LteBand.All.FirstOrDefault(each => each.Holds(downlink) && each.IsTdd == cell.IsTdd && each.Number <= 64);
        double uplink = section.Hertz("uplinkFrequency", 1e6) ?? (cell.IsTdd ? downlink : downlink - (band?.SpacingHz ?? Math.Min(45e6, downlink / 2)));
        if (cell.IsTdd && uplink != downlink)
            throw section.Error("uplinkFrequency", "is only for FDD; in TDD both directions are on one frequency");
        string network = section.Text("network") ?? "001-01";
        if (!NetworkPattern().IsMatch(network))
            throw section.Error("network", "must be an MCC and an MNC, such as 001-01");
        Sib1 identity = new([network], section.Integer("tac", 1, 65533) ?? 1, section.Integer("cellId", 0, (1 << 28) - 1) ?? 1, section.Integer("band", 1, 64) ?? band?.Number ?? (cell.IsTdd ? 40 : 3), cell.Tdd)
        {
            Barred = section.Flag("barred") ?? true,
        };
        MaskSet masks = section.Parsed("masks", text => text.Split(',', StringSplitOptions.TrimEntries).Select(MaskDesign.Parse).ToArray()) switch
        {
            null => MaskSet.Standard,
            [ushort one, ushort two, ushort four] => new(one, two, four),
            _ => throw section.Error("masks", "must be three masks with commas between"),
        };
        int? Scheme(string key) => section.Text(key)?.ToLowerInvariant() is null or "auto" ? null : section.Integer(key, 0, TransportSizes.LargestMcs);
        BaseSettings own = new(identity, section.Integer("rnti", Assignment.LeastHandsetRnti, Assignment.LargestHandsetRnti) ?? 0x1234, Scheme("mcs"), Scheme("uplinkMcs"));
        return new(new(cell, own, ReadLink(section, cell, handsets), masks, section.Integer("firstFrame", 0, LteCell.Frames - 1) ?? 0), downlink, uplink);
    }

    public double NoisePower(double snrDb) => OfdmModulator.NoisePower(Cell, snrDb);

    public IStation CreateBase(IReadOnlyList<Endpoint> endpoints, EventRing events, Prng random) => new LteBase(Settings, endpoints, events, random);

    public IStation CreateHandset(int number, Endpoint endpoint, EventRing events, Prng random) => new LteHandset(
        new(number, Settings.Base.Identity.Networks[0], new(0, false, false) { ResourceBlocks = Cell.ResourceBlocks }, DownlinkHz, UplinkHz, Settings.Link, Settings.Masks), endpoint, events, random);

    public ITimeline CreateTimeline() => new LteTimeline(Cell);

    public CapturedPacket Packet(StationEvent block, bool uplink, ReadOnlySpan<byte> octets) => MacLte.Packet(Cell.IsTdd, uplink, block.Frame, block.Channel, block.Index, octets);

    public static string Name<T>(T value)
        where T : struct, Enum => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    private static T? Choice<T>(Section section, string key)
        where T : struct, Enum => (T?)section.Choice(key, Enum.GetValues<T>().Cast<object>(), value => Name((T)value));

    private static LteCell ReadLayout(Section section)
    {
        int OneOf(string key, int otherwise, params int[] values) =>
            (section.Integer(key, 0, int.MaxValue) ?? otherwise) is int value && values.Contains(value) ? value : throw section.Error(key, $"must be one of {string.Join(", ", values)}");
        bool tdd = section.Choice("duplex", ["fdd", "tdd"], name => name) == "tdd", extended = section.Choice("cp", ["normal", "extended"], name => name) == "extended";
        TddConfig frame = new(section.Integer("tddConfig", 0, 6) ?? 1, section.Integer("specialSubframe", 0, extended ? 6 : 8) ?? (extended ? 3 : 4));
        return new(section.Integer("pci", 0, 503) ?? 1, tdd, extended)
        {
            ResourceBlocks = OneOf("prb", 25, [.. LteCell.Bandwidths]),
            Ports = OneOf("ports", 1, 1, 2, 4),
            Tdd = tdd ? frame : null,
        };
    }

    private static LinkSettings ReadLink(Section section, LteCell cell, int handsets)
    {
        FeedbackMode mode = Choice<FeedbackMode>(section, "feedback") ?? FeedbackMode.Standard;
        if (mode == FeedbackMode.Multiplexing && cell.Tdd?.Assignment == 5)
            throw section.Error("feedback", "cannot be multiplexing in TDD configuration 5, whose window of 9 subframes is more than the 4 that channel selection serves");
        FeedbackSettings feedback = new(mode, Choice<DaiMode>(section, "dai") ?? DaiMode.SoFar, Choice<MissAnswer>(section, "onMiss") ?? (mode <= FeedbackMode.Multiplexing ? MissAnswer.Dtx : MissAnswer.Nak));
        feedback = section.Integers("ackGroups", 1, 3) is [_, ..] groups ? feedback with { Groups = groups } : feedback;
        if (feedback is { IsStandard: true, OnMiss: MissAnswer.DtxPoint })
            throw section.Error("onMiss", $"cannot be dtx-point with {Name(mode)} feedback, which has no such point; use nak or dtx, or another mode");
        if (handsets > LinkSettings.MostHandsets)
            throw new BadInputException($"an LTE cell serves at most {LinkSettings.MostHandsets} handsets");
        Fault Fault(string key) => new(section.Integers(key, 1, int.MaxValue)?.Order().ToArray(), section.Number($"{key}Share", 0, 1) ?? 0);
        return new(Math.Max(1, handsets), feedback) { Transmissions = section.Integer("harq", 1, 8) ?? 4, Drop = Fault("drop"), Spoil = Fault("spoil") };
    }

    [GeneratedRegex(@"^[0-9]{3}-[0-9]{2,3}\z")]
    private static partial Regex NetworkPattern();
}

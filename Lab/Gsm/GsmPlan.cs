using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Mac.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Gsm;

namespace SdrStack.Lab.Gsm;

/// <summary>A scenario's GSM cell.</summary>
/// <param name="Cell">The base station's settings.</param>
/// <param name="FixedStart">Whether its first frame is given, or is chosen anew in each run.</param>
/// <param name="Handsets">What each handset can do.</param>
internal sealed record GsmPlan(GsmCell Cell, bool FixedStart, IReadOnlyList<HandsetAbility> Handsets) : ICellPlan
{
    // In frames: the round of System Information, and how long a handset is given to find the cell.
    private const int Cycle = 8 * 51, TimeToFind = 36;

    public string Summary => $"GPRS on ARFCN {Carrier.Arfcn} ({Quantity.Hertz(DownlinkHz)}), network {Cell.Broadcast.Area.Network}, BSIC {Cell.Bsic.Value}, "
        + $"packet timeslots {string.Join(' ', TdmaFrame.TimeslotsIn(Cell.Timeslots))}"
        + (Cell.Extended is null ? "" : $", extended coverage on {string.Join(' ', TdmaFrame.TimeslotsIn(Cell.Extended.Timeslots))}");

    public double SampleRate => GsmTiming.SampleRate;

    public double Bandwidth => GsmTiming.ChannelSpacingHz;

    public double SearchBandwidth => WideStream.CarrierWidth;

    public double DownlinkHz => Carrier.DownlinkHz;

    public double UplinkHz => Carrier.UplinkHz;

    // Unequal, so that neither lies on the other's image.
    public (double Downlink, double Uplink) SideBySideHz => (150e3, -325e3);

    public double Amplitude => GmskModulator.Amplitude;

    public double Patience => Cell.Extended is null ? 20 : 120;

    private GsmCarrier Carrier => Cell.Broadcast.Carrier;

    public static GsmPlan Read(Section cell, IReadOnlyList<Section?> handsets)
    {
        Section? extended = ExtendedPlan.SectionOf(cell);
        int mask = ExtendedPlan.ReadTimeslots(cell) ?? (extended is null ? 0b11110 : 0b111100);
        if (handsets.Count > BaseMac.HandsetsPerTimeslot * int.PopCount(mask))
            throw cell.Error("timeslots", $"lists too few for {handsets.Count} handset{(handsets.Count > 1 ? "s" : "")}: a timeslot serves at most {BaseMac.HandsetsPerTimeslot}");
        Plmn network = cell.Text("network") is string code ? Plmn.Parse(code) ?? throw cell.Error("network", "must be an MCC and an MNC, such as 001-01") : Plmn.Test;
        SystemInformation broadcast = new(ReadCarrier(cell), new(network, cell.Integer("lac", 1, 65533) ?? 1), cell.Integer("cellId", 0, 65535) ?? 1, cell.Flag("barred") ?? true);
        CodingScheme? scheme = cell.Text("cs")?.ToLowerInvariant() is null or "auto" ? null : (CodingScheme)(cell.Integer("cs", 1, 4)!.Value - 1);
        int? frame = cell.Integer("firstFrame", 0, TdmaFrame.Hyperframe - 1);
        GsmCell settings = new(broadcast, new(cell.Integer("bsic", 0, 63) ?? 21), mask, new(frame ?? 0), scheme, extended is null ? null : ExtendedPlan.Read(cell, extended, mask));
        return new(settings, frame is not null, [.. handsets.Select(handset => ExtendedPlan.ReadHandset(extended, handset))]);
    }

    public double NoisePower(double snrDb) => GmskModulator.NoisePower(snrDb);

    /// <summary>The cell for one run. Unless its start is fixed, a handset need not wait long for the System Information of this TC.</summary>
    public GsmCell StartingBefore(int tc, Prng random) =>
        FixedStart ? Cell : Cell with { FirstFrame = new((Cycle * random.Next(TdmaFrame.Hyperframe / Cycle)) + (((51 * tc) + Cycle - TimeToFind) % Cycle)) };

    public GsmSim Sim(int number) => new(number, Cell.Broadcast.Area.Network, Carrier);

    // A handset needs its network's name from System Information 3, which is sent when TC is 2.
    public IStation CreateBase(IReadOnlyList<Endpoint> endpoints, EventRing events, Prng random) => new GsmBase(StartingBefore(2, random), endpoints, events);

    public IStation CreateHandset(int number, Endpoint endpoint, EventRing events, Prng random)
    {
        GsmSim sim = Sim(number);
        return Handsets[number].Extended ? new ExtendedHandset(sim, Handsets[number].KeepsCorrecting, endpoint, events, random) : new GsmHandset(sim, endpoint, events, random);
    }

    public ITimeline CreateTimeline() => new GsmTimeline(Cell);

    public CapturedPacket Packet(StationEvent block, bool uplink, ReadOnlySpan<byte> octets) => Gsmtap.Packet(Carrier, block, uplink, octets);

    private static GsmCarrier ReadCarrier(Section cell)
    {
        GsmBand? band = cell.Choice("band", GsmBand.All, each => each.Name);
        int? arfcn = cell.Integer("arfcn", 0, 1023);
        if (cell.Text("frequency") is not null)
        {
            double hz = cell.Parsed("frequency", Tuning.Parse);
            return GsmBand.Nearest(hz) is GsmCarrier carrier && Math.Abs(carrier.DownlinkHz - hz) < 1 ? carrier
                : throw cell.Error("frequency", "is no GSM downlink channel; they lie every 200 kHz in "
                    + string.Join(", ", GsmBand.All.Select(each => $"{each.Name} from {Quantity.Hertz(each.FirstDownlinkHz)}")));
        }

        band ??= GsmBand.All.FirstOrDefault(each => arfcn is null || each.Holds(arfcn.Value)) ?? GsmBand.All[0];
        arfcn ??= band.Holds(17) ? 17 : band.FirstArfcn;
        return band.Holds(arfcn.Value) ? new(band, arfcn.Value) : throw cell.Error("arfcn", $"is not in {band.Name}, whose channels are {band.Range}");
    }
}

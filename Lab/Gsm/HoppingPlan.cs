using SdrStack.Air.Gsm;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Gsm;

namespace SdrStack.Lab.Gsm;

/// <summary>A scenario's GSM cell whose packet timeslots hop inside one wide stream.</summary>
/// <param name="Narrow">The cell apart from its stream.</param>
/// <param name="Stream">Where both ends' radios are set. It is all that a handset is told of the carriers.</param>
/// <param name="SpanHz">From the lowest carrier to the highest.</param>
/// <param name="Jamming">What spoils one carrier of the simulated air, if anything does.</param>
internal sealed record HoppingPlan(GsmPlan Narrow, WideStream Stream, double SpanHz, Jamming? Jamming) : ICellPlan
{
    public string Summary => $"{Narrow.Summary}, " + (!Pattern.Hops ? $"parked on ARFCN {Pattern.Carriers.Origin}"
        : $"hopping over ARFCNs {string.Join(' ', Pattern.Carriers.Arfcns)} by {(Pattern.Permuted ? "the permutation" : "the standard sequence")} (HSN {Pattern.Hsn}, MAIO {Pattern.Maio})");

    public double SampleRate => Stream.Rate;

    public double Bandwidth => SpanHz + Narrow.Bandwidth;

    public double SearchBandwidth => SpanHz + Narrow.SearchBandwidth;

    public double DownlinkHz => Stream.CentreHz;

    public double UplinkHz => Stream.CentreHz - Stream.Broadcast.Band.DuplexHz;

    // Each direction is moved clear of the other by its own half width.
    public (double Downlink, double Uplink) SideBySideHz => (Narrow.SideBySideHz.Downlink + (SpanHz / 2), Narrow.SideBySideHz.Uplink - (SpanHz / 2));

    public double Amplitude => WideStation.Gain * Narrow.Amplitude;

    public double Patience => Narrow.Patience;

    private HopPattern Pattern => Narrow.Cell.Pattern;

    public static HoppingPlan Read(Section cell, Section hopping, GsmPlan narrow)
    {
        if (narrow.Cell.Extended is not null)
            throw cell.Error("hopping", "cannot be used with cell.extended, whose repeated bursts must keep their phase");
        GsmCarrier broadcast = narrow.Cell.Broadcast.Carrier;
        int[] arfcns = ReadCarriers(hopping, broadcast.Band);
        double[] frequencies = [.. arfcns.Append(broadcast.Arfcn).Select(arfcn => (broadcast with { Arfcn = arfcn }).DownlinkHz)];
        double spanHz = frequencies.Max() - frequencies.Min();
        WideStream stream = new(ReadRate(hopping, spanHz, broadcast.Arfcn), frequencies.Min() + (spanHz / 2), broadcast);

        ChannelSet carriers = arfcns.Aggregate(default(ChannelSet), (set, arfcn) => set.With(arfcn)), channels = carriers.With(broadcast.Arfcn);
        bool permuted = hopping.Choice("sequence", ["permutation", "standard"], name => name) != "standard";
        HopPattern pattern = new(carriers, hopping.Integer("hsn", 0, 63) ?? 1, hopping.Integer("maio", 0, carriers.Count - 1) ?? 0, permuted);
        if (ReadChannel(hopping, "parked", channels) is int parked)
            pattern = new(ChannelSet.Of(parked));
        GsmCell settings = narrow.Cell with { Broadcast = narrow.Cell.Broadcast with { Channels = channels }, Pattern = pattern };
        return new(narrow with { Cell = settings }, stream, spanHz, hopping.Child("jammer") is Section jammer ? ReadJamming(jammer, channels) : null);
    }

    public double NoisePower(double snrDb) => Narrow.NoisePower(snrDb) * WideStation.Gain * WideStation.Gain * SampleRate / Narrow.SampleRate;

    // A handset needs the cell's channels from System Information 1, which is sent when TC is 0.
    public IStation CreateBase(IReadOnlyList<Endpoint> endpoints, EventRing events, Prng random) =>
        new WideStation(Stream, events, hopper => new GsmBase(Narrow.StartingBefore(0, random), endpoints, events, hopper));

    public IStation CreateHandset(int number, Endpoint endpoint, EventRing events, Prng random) =>
        new WideStation(Stream, events, hopper => new GsmHandset(Narrow.Sim(number), endpoint, events, random, hopper));

    public IEnumerable<Interferer> CreateInterferers(Prng random) => Jamming?.Uplinks.Select(uplink =>
        new Interferer(new Jammer(SampleRate, Stream.OffsetHz(Jamming.Arfcn), Amplitude, new(random.Next())), uplink, Jamming.GainDb)) ?? [];

    public ITimeline CreateTimeline() => Narrow.CreateTimeline();

    public CapturedPacket Packet(StationEvent block, bool uplink, ReadOnlySpan<byte> octets) =>
        Gsmtap.Packet(block.Index == 0 ? Stream.Broadcast : Stream.Broadcast with { Arfcn = Pattern.Arfcn(new(block.Frame)) }, block, uplink, octets);

    private static int[] ReadCarriers(Section hopping, GsmBand band)
    {
        int[] arfcns = hopping.Integers("arfcns", 0, 1023) ?? throw hopping.Error("arfcns", "is missing; it lists the carriers to hop over, such as [11, 13, 15, 19]");
        if (arfcns.Length is < 2 or > HopPattern.MostCarriers)
            throw hopping.Error("arfcns", $"must list from 2 to {HopPattern.MostCarriers} carriers, not {arfcns.Length}");
        foreach (int arfcn in arfcns)
        {
            if (!band.Holds(arfcn))
                throw hopping.Error("arfcns", $"lists {arfcn}, which is not in {band.Name}, whose channels are {band.Range}");
            if (arfcns.Count(other => other == arfcn) > 1)
                throw hopping.Error("arfcns", $"lists {arfcn} twice");
        }

        return arfcns;
    }

    private static double ReadRate(Section hopping, double spanHz, int broadcast)
    {
        const double WidestHz = (ChannelSet.Span - 1) * GsmTiming.ChannelSpacingHz;
        string span = $"and the broadcast carrier, ARFCN {broadcast}, lie up to {Quantity.Hertz(spanHz)} apart";
        if (spanHz > WidestHz + 1)
            throw hopping.Error("arfcns", $"{span}, wider than a stream can be; the limit is {Quantity.Hertz(WidestHz)}, or {ChannelSet.Span} channels in a row");
        double least = WideStream.LeastRate(spanHz), rate = hopping.Hertz("rate", GsmTiming.SampleRate, 61.44e6) ?? (Math.Ceiling(least / GsmTiming.SampleRate) * GsmTiming.SampleRate);
        double heldHz = Math.Floor(((rate * WideStream.UsableShare) - WideStream.CarrierWidth) / GsmTiming.ChannelSpacingHz) * GsmTiming.ChannelSpacingHz;
        return rate >= least ? rate : throw hopping.Error("arfcns",
            $"{span}, but the limit in a stream of {Quantity.Rate(rate)} is {Quantity.Hertz(heldHz)}; raise cell.hopping.rate to {Quantity.Rate(Math.Ceiling(least / 1e4) * 1e4)} or leave it out");
    }

    private static int? ReadChannel(Section section, string key, ChannelSet channels) => section.Integer(key, 0, 1023) is not int arfcn ? null
        : channels.Contains(arfcn) ? arfcn : throw section.Error(key, $"must be one of the cell's carriers: {string.Join(", ", channels.Arfcns)}");

    private static Jamming ReadJamming(Section jammer, ChannelSet channels) => new(
        ReadChannel(jammer, "arfcn", channels) ?? throw jammer.Error("arfcn", "is missing; it names the carrier to jam"), jammer.Number("gainDb", -60, 60) ?? 10,
        jammer.Choice("direction", ["both", "downlink", "uplink"], name => name) switch { "downlink" => [false], "uplink" => [true], _ => [false, true] });
}

/// <summary>A jammed carrier.</summary>
/// <param name="Arfcn">Which.</param>
/// <param name="GainDb">The noise's power over a burst's.</param>
/// <param name="Uplinks">For each direction that is jammed, whether it is the uplink.</param>
internal sealed record Jamming(int Arfcn, double GainDb, IReadOnlyList<bool> Uplinks);

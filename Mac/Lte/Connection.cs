using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte.Feedback;

namespace SdrStack.Mac.Lte;

/// <summary>What a base station keeps for one handset, and what it learns from that handset's uplink.</summary>
internal sealed class Connection
{
    // In subframes. A command to adjust the timing also keeps the handset's timer from running out.
    private const int AdvancePeriod = 200, AdvanceSettles = 40, PollAfter = 200, LongestSilence = 1500, LongestResolution = 150;

    // The octets that a scheduling request is taken to ask for.
    private const int Requested = 100;

    private readonly LinkSettings _settings;
    private readonly FeedbackReader _reader;
    private readonly HarqTiming _timing;
    private (double Sum, int Count) _late;
    private long _heard, _advanced, _reported;
    private int _silences;

    public Connection(FeedbackScheme scheme, Bearer bearer)
    {
        LteCell cell = scheme.Own.Cell;
        (Scheme, Bearer, Bundles, _reader, _settings, _timing) = (scheme, bearer, new(cell), new(scheme), scheme.Own.Settings, new(cell.Tdd));
        (Down, Up) = (HarqProcess.Many(_timing.DownlinkProcesses, TransportSizes.LargestOctets(cell.ResourceBlocks)), HarqProcess.Many(_timing.UplinkProcesses, 0));
    }

    public FeedbackScheme Scheme { get; }

    public Bearer Bearer { get; }

    public Bundles Bundles { get; }

    public HarqProcess[] Down { get; }

    public HarqProcess[] Up { get; }

    public LinkQuality Downlink { get; } = new();

    public LinkQuality Uplink { get; } = new();

    public MissLedger Misses { get; } = new();

    /// <summary>0 without a connection.</summary>
    public int Rnti { get; private set; }

    /// <summary>Message 3, until its echo has been acknowledged.</summary>
    public AccessRequest? Request { get; private set; }

    public bool IsOpen => Rnti != 0 && Request is null;

    /// <summary>The octets that the handset is thought to have waiting.</summary>
    public long Backlog { get; set; }

    /// <summary>How many assignments it has been given while open.</summary>
    public int Assignments { get; set; }

    /// <summary>The schemes of the last new blocks that held all they could.</summary>
    public (int Down, int Up) Mcs { get; set; }

    /// <summary>How many CCEs its DCIs should take.</summary>
    public int Aggregation => (Downlink.SnrDb - (_silences > 1 ? 4 : 0)) switch { > 10 => 1, > 5.5 => 2, > 1.5 => 4, _ => 8 };

    public void Start(long now, int rnti, AccessRequest request, double snrDb)
    {
        (Rnti, Request, Backlog, _heard, _advanced, _reported, _late, _silences) = (rnti, request, 0, now, now, now, default, 0);
        Downlink.Reset(snrDb - 6);
        Uplink.Reset(snrDb - 3);
        Bearer.Reset();
        Bundles.Clear();
        Array.ForEach(Down, process => process.Clear());
        Array.ForEach(Up, process => process.Clear());
    }

    public void Tick(long now)
    {
        foreach (HarqProcess process in Down)
            process.Expire(now, _settings.Transmissions);
        foreach (HarqProcess process in Up)
            process.Expire(now, _settings.Transmissions);
        Bearer.Tick(now, HarqProcess.Oldest(Down));
        Backlog = now - _heard > PollAfter && now % 20 == 0 ? Math.Max(Backlog, 1) : Backlog;
        Rnti = now - _heard > (IsOpen ? LongestSilence : LongestResolution) ? 0 : Rnti;
    }

    /// <summary>The octets that a new downlink block could use.</summary>
    public long Waiting(long now) => Request is not null ? HarqProcess.Oldest(Down) is null ? new MacPdu { Request = Request }.Overhead : 0
        : Bearer.Waiting is > 0 and long data ? data + 3 : now - _advanced > AdvancePeriod ? 3 : 0;

    public void Write(long now, Span<byte> block)
    {
        if (Request is not null)
        {
            new MacPdu { Request = Request }.Write(block, uplink: false);
            return;
        }

        // A narrow cell's samples are a whole step apart, so anything less is left alone.
        double late = _late.Sum / Math.Max(1, _late.Count) / AccessResponse.AdvanceSeconds;
        int steps = Math.Abs(late) < 1.2 ? 0 : (int)Math.Clamp(Math.Round(late), -31, 32);
        MacPdu pdu = new() { Control = now - _advanced > AdvancePeriod ? 31 + steps : null };
        (_advanced, _late) = pdu.Control is null ? (_advanced, _late) : (now, default);
        Bearer.Write(pdu, block, uplink: false);
        if (Bearer.Resent is (long, bool) resent)
            Misses.OnResent(resent, now);
    }

    /// <summary>Reads whatever the handset sent in an uplink subframe.</summary>
    /// <param name="time">Which.</param>
    /// <param name="withDci">Whether a PUSCH in it was granted by a DCI.</param>
    /// <param name="reader">The subframe.</param>
    /// <param name="room">For the largest transport block.</param>
    public void Receive(long time, bool withDci, IUplinkReader reader, Span<byte> room)
    {
        (Bundle sent, int number) = (Bundles[time], _timing.UplinkProcess(time));
        Heard? heard = Up[number] is { State: HarqState.Waiting } process && process.LastSent == time ? ReceivePusch(sent, number, withDci, reader, room) : null;
        (Verdict verdict, bool request, int? cqi) = heard ?? _reader.ReadPucch(sent, Rnti, reader);
        Backlog = request ? Math.Max(Backlog, Requested) : Backlog;
        if (cqi is int report)
        {
            Downlink.OnCqi(report);
            _reported = time;
        }

        if (sent.Count > 0)
            Conclude(sent, verdict);
    }

    /// <summary>
    /// Whether an uplink subframe is one for its report, and none has come for so many subframes. In the modes that are not
    /// the standard's, an answer on the PUCCH puts a report off, so on a busy downlink only a PUSCH can bring one.
    /// </summary>
    public bool OwesReport(long time, int subframes) => IsOpen && !Scheme.Settings.IsStandard && Scheme.Own.Reports(time) && time - _reported > subframes;

    /// <summary>V_UL, if grants carry it.</summary>
    public int? Announced(long time) => Scheme.Settings.Dai == DaiMode.Off ? null : ((Bundles[time].Count + 3) % 4) + 1;

    private Heard? ReceivePusch(Bundle sent, int number, bool withDci, IUplinkReader reader, Span<byte> room)
    {
        (HarqProcess process, int? announced) = (Up[number], withDci ? Announced(sent.Time) : null);
        Uci expected = _reader.Expected(sent, announced);
        Span<byte> block = room[..process.Octets];

        // A grant that was missed has left nothing in the soft buffer, and is given again from the first version.
        PuschResult? found = reader.ReadPusch(process.Grant, Rnti, expected, block, new((Scheme.Own.Handset * Up.Length) + number, process.Grant.Version == 0));
        (process.State, process.Missed, _silences) = (found?.Passed == true ? HarqState.Free : HarqState.Failed, found is null, found is null ? _silences + 1 : _silences);
        if (found is not PuschResult result)
            return null;
        Uplink.OnSnr(10 * Math.Log10(result.Snr));
        Bearer.CountReception(result.Passed);
        if (process.Transmissions == 1)
            Uplink.OnFirstTransmission(result.Passed);
        if (result.Passed)
            Deliver(sent.Time, process, MacPdu.Read(block, uplink: true), result.LateSeconds);
        return new(_reader.Judge(sent, announced, result.Ack), Cqi: expected.CqiBits > 0 ? result.Cqi : null);
    }

    private void Deliver(long time, HarqProcess process, MacPdu pdu, double lateSeconds)
    {
        (_heard, _late) = (time, time - _advanced > AdvanceSettles ? (_late.Sum + lateSeconds, _late.Count + 1) : _late);
        Bearer.Read(pdu.Sdu, process.FirstSent - 4);
        if (pdu.Control is not int status)
            return;

        // What has been granted since the report was written is not in it.
        Backlog = MacPdu.BufferBytes(status);
        foreach (HarqProcess other in Up)
            Backlog -= other.FirstSent > process.FirstSent ? Math.Min(Backlog, other.Octets) : 0;
    }

    private void Conclude(Bundle sent, Verdict verdict)
    {
        bool anyFirst = false, anyDropped = false;
        for (int position = 0; position < sent.Size; position++)
        {
            if ((sent.Assigned >> position & 1) == 0 || Down[sent[position].Process] is not { State: HarqState.Waiting } process || process.LastSent != sent.SubframeAt(position))
                continue;
            bool delivered = (verdict.Delivered >> position & 1) != 0;
            (anyFirst, anyDropped) = (anyFirst || process.Transmissions == 1, anyDropped || process.Dropped);
            (process.State, process.Missed, Request) = (delivered ? HarqState.Free : HarqState.Failed, verdict.Missed, delivered ? null : Request);
            if (delivered)
                Misses.OnAcknowledged(process.FirstSent, process.Dropped);
            else if (process.Dropped)
                Misses.OnCaught();
        }

        // An answer does not say which assignments were missed, or how many. The last stands for them.
        if (verdict.Missed && !anyDropped && verdict.Delivered != sent.Assigned)
        {
            Down[sent[sent.Last].Process].Dropped = true;
            Misses.OnCaught();
        }

        _silences = verdict == Verdict.Silence ? _silences + 1 : 0;
        if (anyFirst && !verdict.Missed)
            Downlink.OnFirstTransmission(verdict.Delivered == sent.Assigned);
        else if (anyFirst && verdict.Delivered != 0)
            Downlink.OnFirstTransmission(true);
    }
}

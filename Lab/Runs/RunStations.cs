using SdrStack.Lab.Scenarios;
using SdrStack.Lab.Traffic;
using SdrStack.Mac.Arq;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Lab.Runs;

/// <summary>The stations of a scenario that are in this process, with their traffic, and the judgement of what they did.</summary>
internal sealed class RunStations
{
    private readonly FileTransfer? _files;
    private readonly int[] _handsets;
    private readonly bool _carriesPackets;

    /// <param name="scenario">What to make.</param>
    /// <param name="withBase">Whether the base station is here.</param>
    /// <param name="handsets">The handsets that are here.</param>
    /// <param name="files">A user's files, for the first link. With both ends here, its handset echoes.</param>
    /// <param name="seed">Fixes the stations' own choices.</param>
    /// <param name="tunnel">A user's packets, for every link of one end.</param>
    public RunStations(Scenario scenario, bool withBase, int[] handsets, FileTransfer? files, ulong seed, Tunnel? tunnel = null)
    {
        _carriesPackets = tunnel is not null;
        (Scenario, Seed, _files, _handsets) = (scenario, seed, files, withBase ? [.. Enumerable.Range(0, scenario.Handsets.Count)] : handsets);
        Prng random = new(Prng.Derive(seed, -1));
        LinkEnd End(int handset, bool isBase)
        {
            if (tunnel?.AddLane() is PacketLane lane)
                return new(handset, isBase, 0, random.Next(64), lane.Outgoing, lane.Incoming);
            ByteQueue? echo = withBase && !isBase ? new() : null;
            return files is null || handset != _handsets[0]
                ? new(handset, isBase, isBase ? scenario.Traffic.Downlink : scenario.Traffic.Uplink, random.Next(64))
                : new(handset, isBase, 0, random.Next(64), echo ?? files.Outgoing, echo ?? files.Incoming);
        }

        if (withBase)
        {
            (EventRing events, Dictionary<int, LinkEnd> ends) = (new(), _handsets.ToDictionary(handset => handset, handset => End(handset, true)));
            Members.Add(new(scenario.Cell.CreateBase([.. ends.Values.Select(end => end.Endpoint)], events, new(random.Next())), scenario.Cell.SampleRate, events, true, ends));
        }

        foreach (int handset in handsets)
        {
            (EventRing events, LinkEnd end) = (new(), End(handset, false));
            Members.Add(new(scenario.Cell.CreateHandset(handset, end.Endpoint, events, new(random.Next())), scenario.Cell.SampleRate, events, false, new Dictionary<int, LinkEnd> { [handset] = end }));
        }
    }

    public Scenario Scenario { get; }

    public ulong Seed { get; }

    /// <summary>The base station comes first.</summary>
    public List<Member> Members { get; } = [];

    /// <summary>A count that grows whenever the first link gets anywhere.</summary>
    public long Progress => Ends(_handsets[0]).Sum(end => end.Endpoint.Sender.Counters.Bytes + end.Endpoint.Receiver.Counters.Bytes);

    public bool IsDone => Ends(_handsets[0]).Any(end => end.Endpoint.Receiver.IsBroken) || (_files is not null && IsLink
        ? FileEnd.Receiver.IsFinished
        : (_files is null ? _handsets : _handsets[..1]).All(handset => Members.All(member => !member.Ends.ContainsKey(handset) || member.IsFinished(handset))));

    /// <summary>Whether a user's file has arrived to its end.</summary>
    public bool ReceivedWholeFile => FileEnd.Receiver is { IsFinished: true, IsTestTraffic: false };

    /// <summary>Whether both ends are here.</summary>
    public bool IsLink => Members.Count > 1;

    private Endpoint FileEnd => Members[0].Ends[_handsets[0]].Endpoint;

    /// <summary>An end without files stops its endless test traffic when the other end has files, so that both can finish.</summary>
    public void YieldToFiles()
    {
        foreach (LinkEnd end in Members.SelectMany(member => member.Ends.Values).Where(end => end.Endpoint.Receiver.IsTestTraffic == false))
            end.Test?.Stop();
    }

    public RunReport Report(double airSeconds, double cpuSeconds, RadioReport radio)
    {
        airSeconds = Math.Round(airSeconds, 6);
        HandsetReport[] handsets = [.. _handsets.Select(handset => new HandsetReport(
            handset, Flow(End(handset, true), End(handset, false), airSeconds), Flow(End(handset, false), End(handset, true), airSeconds),
            Members.Where(member => member.Ends.ContainsKey(handset)).SelectMany(member => member.Figures(handset))
                .DistinctBy(figure => figure.Key).ToDictionary(figure => figure.Key, figure => Math.Round(figure.Value, 3))))];
        RunReport report = new(Scenario.Name, Scenario.Cell.Summary, airSeconds, Math.Round(cpuSeconds, 6), radio, handsets, []) { Seed = Seed };

        // One end alone cannot measure what the other receives.
        Check[] checks = [.. Scenario.Expect.Select(limit => limit.Check(report)).Where(check => IsLink || check.Measured is not null)];
        IEnumerable<string> problems = handsets.SelectMany(Problems).Concat(checks.Select(check => check.Failure).OfType<string>());
        return report with { Checks = checks, Problems = [.. radio.Fault is null ? problems : [radio.Fault]] };
    }

    private static FlowReport Flow(LinkEnd? from, LinkEnd? to, double seconds)
    {
        FlowCounters? sent = from?.Endpoint.Sender.Counters, received = to?.Endpoint.Receiver.Counters;
        (long bytes, FlowCounters blocks) = ((received ?? sent)!.Bytes, (sent ?? received)!);
        return new(bytes, blocks.Blocks, blocks.BlockErrors, blocks.Retransmissions, seconds > 0 ? Math.Round(8 * bytes / seconds, 1) : 0);
    }

    private IEnumerable<LinkEnd> Ends(int handset) => Members.Select(member => member.Ends.GetValueOrDefault(handset)).OfType<LinkEnd>();

    private LinkEnd? End(int handset, bool atBase) => Members.Where(member => member.IsBase == atBase).Select(member => member.Ends.GetValueOrDefault(handset)).OfType<LinkEnd>().FirstOrDefault();

    private IEnumerable<string> Problems(HandsetReport link)
    {
        bool hasFiles = _files is not null && link.Number == _handsets[0];
        string whose = _handsets.Length > 1 ? $" of handset {link.Number}" : "";
        if (Ends(link.Number).Sum(end => end.Inbox.WrongBytes) is > 0 and long wrong)
            return [$"{wrong} bytes of the test traffic{whose} arrived damaged"];
        if (Ends(link.Number).Any(end => end.Endpoint.Receiver.IsBroken))
            return ["one end was restarted in the middle of the transfer; start both again"];
        if (_files is not null && (!hasFiles || FileProblem() is null))
            return [];

        // The handset comes last, and knows best why nothing happened.
        Member witness = Members.Last(member => member.Ends.ContainsKey(link.Number));
        if (witness.Status(link.Number).Problem is string problem)
            return [$"{witness.Name} {problem}{(witness.IsBase && whose != "" ? $" with number {link.Number}" : "")}"];
        if (_carriesPackets)
            return Ends(link.Number).Any(end => end.Endpoint.Receiver.IsTestTraffic == true) ? [$"the other end{whose} sent test traffic and no packets; give it --tun"] : [];
        if (hasFiles)
            return [FileProblem()!];
        if (Ends(link.Number).Any(end => end.Endpoint.Receiver.IsTestTraffic == false))
            return [];
        return new[] { (Name: "downlink", Demand: Scenario.Traffic.Downlink, Got: link.Downlink.BytesDelivered), (Name: "uplink", Demand: Scenario.Traffic.Uplink, Got: link.Uplink.BytesDelivered) }
            .Where(flow => flow.Demand == long.MaxValue ? flow.Got == 0 : flow.Got < flow.Demand)
            .Select(flow => $"the {flow.Name}{whose} delivered " + (flow.Got == 0 ? "nothing" : $"only {flow.Got} of {flow.Demand} bytes"));
    }

    private string? FileProblem() =>
        IsLink ? !ReceivedWholeFile ? $"the file did not come back whole: {FileEnd.Receiver.Counters.Bytes} bytes had when the run ended"
            : _files!.IsEchoed ? null : "the file came back changed"
        : _files!.Receives && FileEnd.Receiver.IsTestTraffic == true ? "the other end sent no file; give it --send"
        : _files.Receives && !ReceivedWholeFile ? $"the file did not arrive whole: {FileEnd.Receiver.Counters.Bytes} bytes had when the run ended"
        : !FileEnd.Sender.IsFinished && (_files.Sends || !ReceivedWholeFile) ? $"the other end had acknowledged only {FileEnd.Sender.Counters.Bytes} bytes when the run ended"
        : null;
}

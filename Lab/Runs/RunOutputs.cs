using NLog;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Scenarios;
using SdrStack.Lab.Traffic;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

/// <summary>All that a run does off the sample path: a user's files, the log, the capture and recordings.</summary>
internal sealed class RunOutputs : IDisposable
{
    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    private readonly Scenario _scenario;
    private readonly PcapWriter? _pcap;
    private readonly Dictionary<string, IqWriter> _writers = [];
    private readonly List<(Recorder Recorder, double FrequencyHz)> _recorders = [];
    private readonly byte[] _payload = new byte[EventRing.LargestPayload];

    /// <summary>Opens every file, so that a bad name is found before the run and not after it.</summary>
    /// <param name="scenario">What runs.</param>
    /// <param name="options">The files' names.</param>
    /// <param name="streams">What each recording is called after the prefix.</param>
    public RunOutputs(Scenario scenario, RunOptions options, params string[] streams)
    {
        _scenario = scenario;
        OutputFile.RequireDistinct(options.Send, options.Receive, options.Pcap);
        try
        {
            Files = options.HasFiles ? new(options.Send, options.Receive) : null;
            _pcap = options.Pcap is null ? null : new(options.Pcap);
            foreach (string stream in options.Record is null ? [] : streams)
                _writers[stream] = new($"{options.Record}-{stream}{SigMf.MetaExtension}");
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public FileTransfer? Files { get; }

    /// <summary>Puts a recorder before a station, if that stream is to be recorded.</summary>
    public ISampleProcessor Tap(string stream, ISampleProcessor station, double sampleRate, double frequencyHz)
    {
        if (!_writers.TryGetValue(stream, out IqWriter? writer))
            return station;
        _recorders.Add((new([writer], sampleRate, station), frequencyHz));
        return _recorders[^1].Recorder;
    }

    /// <param name="stations">Whose events to take. The capture shows what the first one sent and received.</param>
    /// <param name="realTime">Whether the stations run on, and a person may be watching.</param>
    public void Serve(RunStations stations, bool realTime)
    {
        Files?.Pump(wait: !realTime);
        stations.YieldToFiles();
        _recorders.ForEach(tap => tap.Recorder.Drain());
        foreach (Member member in stations.Members)
        {
            for (Span<byte> payload = _payload; member.Events.TryTake(out StationEvent happened, ref payload); payload = _payload)
            {
                double seconds = happened.Time / _scenario.Cell.SampleRate;
                if (happened.Kind is not (EventKind.BlockSent or EventKind.BlockReceived))
                    Log.Log(realTime ? LogLevel.Info : LogLevel.Debug, $"{seconds:0.000} s: {member.Name} {Describe(happened, member.IsBase)}");
                else if (member == stations.Members[0])
                    _pcap?.Write(seconds, _scenario.Cell.Packet(happened, uplink: member.IsBase == (happened.Kind == EventKind.BlockReceived), payload));
            }
        }
    }

    public void Commit(RunStations stations, IEnumerable<Gap> gaps)
    {
        Serve(stations, realTime: true);
        Files?.Finish(stations.ReceivedWholeFile);
        _pcap?.Commit();
        if (_pcap is not null && stations.Members[0].Events.Dropped is > 0 and long dropped)
            Log.Warn($"the capture lacks {dropped} blocks, because it could not be written fast enough");
        foreach ((Recorder recorder, double frequencyHz) in _recorders)
            recorder.Commit(frequencyHz, $"Received in a run of scenario {_scenario.Name}: {_scenario.Cell.Summary}.", gaps);
    }

    public void Dispose()
    {
        Files?.Dispose();
        _pcap?.Dispose();
        foreach (IqWriter writer in _writers.Values)
            writer.Dispose();
    }

    private static string Describe(StationEvent happened, bool atBase) => happened.Kind switch
    {
        EventKind.CellFound => "found a cell",
        EventKind.CellLost => "lost its cell",
        EventKind.Connected => atBase ? $"is connected to handset {happened.Index}" : "is connected",
        _ => atBase ? $"is no longer connected to handset {happened.Index}" : "is no longer connected",
    };
}

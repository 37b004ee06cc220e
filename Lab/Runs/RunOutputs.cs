using NLog;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Scenarios;
using SdrStack.Lab.Traffic;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

/// <summary>All that a run does off the sample path: a user's files and packets, the log, the capture and recordings.</summary>
internal sealed class RunOutputs : IDisposable
{
    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    private readonly Scenario _scenario;
    private readonly RunOptions _options;
    private readonly IRunWatcher[] _watchers;
    private readonly PcapWriter? _pcap;
    private readonly Dictionary<string, IqWriter> _writers = [];
    private readonly List<(Recorder Recorder, int Stream, double FrequencyHz)> _recorders = [];
    private readonly byte[] _payload = new byte[EventRing.LargestPayload];
    private string? _fault;
    private bool _pcapFailed, _filesFailed;

    /// <summary>Opens every file, so that a bad name is found before the run and not after it.</summary>
    /// <param name="scenario">What runs.</param>
    /// <param name="options">The files' names.</param>
    /// <param name="streams">What each recording is called after the prefix.</param>
    public RunOutputs(Scenario scenario, RunOptions options, params string[] streams)
    {
        (_scenario, _options, _watchers) = (scenario, options, [.. options.Watchers.Append(options.Flight).OfType<IRunWatcher>()]);
        OutputFile.RequireDistinct(options.Send, options.Receive, options.Pcap);
        try
        {
            Files = options.HasFiles ? new(options.Send, options.Receive) : null;
            Tunnel = options.Tun is null ? null : new(options.Tun);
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

    public Tunnel? Tunnel { get; }

    /// <summary>Whether the run must end now: it was told to, or a file cannot be written.</summary>
    public bool IsStopped => _options.Stop.IsCancellationRequested || _fault is not null;

    /// <summary>Gives what is to be stepped with each stream: its stations, behind any recorders.</summary>
    public ISampleProcessor[] Start(RunStations stations, StreamPlan[] streams, bool realTime)
    {
        ISampleProcessor[] processors = [.. streams.Select(stream => stream.Connect(stations))];
        processors = _options.Flight?.Tap(streams, processors, realTime) ?? processors;
        foreach ((int index, StreamPlan stream) in streams.Index().Where(stream => _writers.ContainsKey(stream.Item.Name)))
        {
            _recorders.Add((new([_writers[stream.Name]], stream.SampleRate, processors[index]), index, stream.FrequencyHz));
            processors[index] = _recorders[^1].Recorder;
        }

        Array.ForEach(_watchers, watcher => watcher.OnStart(stations));
        return processors;
    }

    /// <param name="stations">Whose events to take. The capture shows what the first one sent and received.</param>
    /// <param name="realTime">Whether the stations run on, and a person may be watching.</param>
    /// <param name="radio">The samples lost and late so far.</param>
    public void Serve(RunStations stations, bool realTime, (long Lost, long Late) radio = default)
    {
        if (Files is not null && !_filesFailed)
            _filesFailed = Fails(Files, realTime ? files => files.Pump(wait: false) : files => files.Pump(wait: true));
        if (Tunnel is not null)
            _ = Fails((Tunnel, stations.Members[0].Tapped.Seconds), it => it.Tunnel.Pump(it.Seconds));
        stations.YieldToFiles();
        foreach ((Recorder recorder, _, _) in _recorders)
        {
            recorder.Drain();
            _fault ??= recorder.Fault;
        }

        foreach (Member member in stations.Members)
        {
            for (Span<byte> payload = _payload; member.TryTake(out StationEvent happened, ref payload); payload = _payload)
            {
                double seconds = happened.Time / _scenario.Cell.SampleRate;
                if (member.Describe(happened) is string words)
                    Log.Log(realTime ? LogLevel.Info : LogLevel.Debug, $"{seconds:0.000} s: {words}");
                else if (member == stations.Members[0] && _pcap is not null && !_pcapFailed)
                    _pcapFailed = Fails((Pcap: _pcap, seconds, Packet: _scenario.Cell.Packet(happened, member.IsBase == (happened.Kind == EventKind.BlockReceived), payload)), it => it.Pcap.Write(it.seconds, it.Packet));
                foreach (IRunWatcher watcher in _watchers)
                    watcher.OnEvent(member, happened, payload);
            }
        }

        foreach (IRunWatcher watcher in _watchers)
            watcher.OnProgress(stations.Members[0].Tapped.Seconds, radio);
    }

    /// <param name="stations">Which have stopped.</param>
    /// <param name="gaps">Those of each stream, on radios.</param>
    public void Commit(RunStations stations, IReadOnlyList<IReadOnlyList<Gap>> gaps)
    {
        Serve(stations, realTime: gaps.Count > 0);
        _options.Flight?.Mark(gaps);
        foreach ((Recorder recorder, int stream, double frequencyHz) in _recorders)
        {
            _ = Fails(recorder, it => it.Commit(frequencyHz, $"Received in a run of scenario {_scenario.Name}: {_scenario.Cell.Summary}.", gaps.ElementAtOrDefault(stream) ?? []));
            _fault ??= recorder.Fault;
        }

        if (Files is not null && (_filesFailed || Fails(Files, files => files.Finish(stations.ReceivedWholeFile))))
            _ = Fails(Files, files => files.KeepPart());
        if (_pcap is not null && (_pcapFailed || Fails(_pcap, pcap => pcap.Commit())))
            _ = Fails(_pcap, pcap => pcap.CommitPart());
        if (_pcap is not null && stations.Members[0].Events.Dropped is > 0 and long dropped)
            Log.Warn($"the capture lacks {dropped} blocks, because it could not be written fast enough");
    }

    /// <summary>For a caller without a report to amend.</summary>
    public void ThrowIfFailed()
    {
        if (_fault is not null)
            throw new BadInputException(_fault);
    }

    /// <summary>Adds to a report what happened here.</summary>
    public RunReport Amend(RunReport report) => report with
    {
        Tun = Tunnel?.Report,
        FileFault = _fault is null ? null : $"{_fault}; the run ended at {report.AirSeconds:0.###} s, and any files hold what could be written",
        Problems = _fault is null ? report.Problems : [_fault, .. report.Problems],
    };

    public void Dispose()
    {
        Files?.Dispose();
        Tunnel?.Dispose();
        _pcap?.Dispose();
        foreach (IqWriter writer in _writers.Values)
            writer.Dispose();
    }

    // A file that cannot be written ends the run, but must not cost its report or the other files.
    private bool Fails<T>(T file, Action<T> write)
    {
        try
        {
            write(file);
            return false;
        }
        catch (BadInputException error)
        {
            _fault ??= error.Message;
            return true;
        }
    }
}

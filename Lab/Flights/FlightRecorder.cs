using System.Globalization;
using NLog;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Flights;

/// <summary>Where and how much the flight recorder records.</summary>
/// <param name="Folder">Each failed run gets a folder of its own in it.</param>
/// <param name="Seconds">How much to keep, if not the default.</param>
/// <param name="Program">How a shell starts this program.</param>
internal sealed record FlightOptions(string Folder, double? Seconds, string Program);

/// <summary>Keeps the last seconds that every receiver of one run heard, and saves them if the run fails.</summary>
/// <param name="options">Where and how much.</param>
/// <param name="runSeconds">How long the run will be, if that is known.</param>
internal sealed class FlightRecorder(FlightOptions options, double? runSeconds) : IRunWatcher
{
    private const double SimulatedSeconds = 10, DefaultBytes = 1 << 30, SampleBytes = 8;

    // A run on a radio is ended by another thread, and so a little late.
    private const double Overrun = 3;
    private const int MostRemarks = 2000;

    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    private readonly Queue<Remark> _remarks = new();
    private (StreamPlan Plan, FlightTape Tape)[] _streams = [];
    private (double Seconds, long Errors)[] _heard = [];
    private IReadOnlyList<IReadOnlyList<Gap>> _gaps = [];
    private RunStations? _stations;

    /// <summary>Puts a tape before each stream's stations.</summary>
    public ISampleProcessor[] Tap(StreamPlan[] streams, ISampleProcessor[] processors, bool realTime)
    {
        // A run on a radio replays exactly only from its start, so all that fits is kept of it.
        double bytesInSecond = SampleBytes * streams.Sum(stream => stream.SampleRate);
        double seconds = Math.Min(options.Seconds ?? Math.Min(DefaultBytes / bytesInSecond, realTime ? double.MaxValue : SimulatedSeconds), runSeconds + Overrun ?? double.MaxValue);
        double most = Math.Min(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2 / bytesInSecond, Array.MaxLength / streams.Max(stream => stream.SampleRate));
        if (seconds > most && options.Seconds is not null)
            throw new BadInputException($"--flight-seconds {options.Seconds}: there is memory for at most {Math.Floor(most)} s of this scenario");
        _streams = [.. streams.Zip(processors, (plan, processor) => (plan, new FlightTape(processor, (int)(Math.Min(seconds, most) * plan.SampleRate), realTime)))];
        return [.. _streams.Select(stream => stream.Tape)];
    }

    public void OnStart(RunStations stations) => (_stations, _heard) = (stations, new (double, long)[stations.Members.Count]);

    public void OnEvent(Member member, StationEvent happened, ReadOnlySpan<byte> payload)
    {
        if (member.Describe(happened) is string words)
            Add(new(member, happened.Time / _stations!.Scenario.Cell.SampleRate, 0.001, "event", $"Here {words}."));
    }

    public void OnProgress(double seconds, (long Lost, long Late) radio)
    {
        for (int index = 0; index < _heard.Length; index++)
        {
            Member member = _stations!.Members[index];
            (double now, long errors) = (member.Tapped.Seconds, member.Ends.Values.Sum(end => end.Endpoint.Receiver.Counters.BlockErrors));
            if (errors > _heard[index].Errors)
                Add(new(member, _heard[index].Seconds, now - _heard[index].Seconds, "block errors", $"Blocks that {member.Name} could not decode ended here: {errors - _heard[index].Errors}."));
            _heard[index] = (now, errors);
        }
    }

    /// <summary>Notes each radio's lost samples.</summary>
    public void Mark(IReadOnlyList<IReadOnlyList<Gap>> gaps) => _gaps = gaps;

    /// <summary>Saves the recordings. If they cannot be written it says why, and the run's result stands.</summary>
    /// <param name="report">The run's.</param>
    /// <param name="limits">Any that it failed besides its scenario's.</param>
    public FlightReport? Save(RunReport report, params Limit[] limits)
    {
        if (_stations is null || _streams.Any(stream => stream.Tape.End == 0))
            return null;
        string name = string.Concat(report.Scenario.Take(60).Select(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-' ? letter : '_'));
        string stem = Path.GetFullPath(Path.Join(options.Folder, $"{name}-{DateTime.UtcNow.ToString("yyyyMMdd-HHmmss", CultureInfo.InvariantCulture)}"));
        string folder = Enumerable.Range(1, int.MaxValue - 1).Select(n => n > 1 ? $"{stem}-{n}" : stem).First(path => !Path.Exists(path));
        try
        {
            Directory.CreateDirectory(folder);
            string[] failures = [.. report.Problems, .. limits.Select(limit => limit.Check(report).Failure).OfType<string>()];
            for (int index = 0; index < _streams.Length; index++)
                Save(folder, index, failures);
            FlightNote.Write(folder, _stations, [.. _streams.Select(stream => new RecordedStream(stream.Plan.Name, stream.Plan.Members, stream.Tape.Start, stream.Tape.Steps))], report, limits);
            return new(folder, $"{options.Program} replay {Shell.Quote(folder)}");
        }
        catch (Exception error) when (error is IOException or BadInputException or UnauthorizedAccessException)
        {
            // Half a flight does not replay, and would take the room that the reports need.
            if (Directory.Exists(folder))
                Directory.Delete(folder, recursive: true);
            Log.Warn($"the flight recording of {report.Scenario} was not saved: {error.Message}");
            return null;
        }
    }

    private void Add(Remark remark)
    {
        _remarks.Enqueue(remark);
        if (_remarks.Count > MostRemarks)
            _remarks.Dequeue();
    }

    private void Save(string folder, int index, string[] failures)
    {
        (StreamPlan plan, FlightTape tape) = _streams[index];
        using IqWriter writer = new(Path.Join(folder, plan.Name + SigMf.MetaExtension));
        tape.WriteTo(writer);
        IEnumerable<Annotation> annotations = failures.Select(failure => new Annotation(tape.Start, writer.Length, "failed", $"In this run {failure}."))
            .Concat(_remarks.Where(remark => plan.Members.Contains(_stations!.Members.IndexOf(remark.Member)))
                .Select(remark => new Annotation((long)(remark.Seconds * plan.SampleRate), (long)(remark.Length * plan.SampleRate), remark.Label, remark.Comment)))
            .Concat((_gaps.ElementAtOrDefault(index) ?? []).SelectMany(Recorder.Annotate));
        foreach (Annotation annotation in annotations)
        {
            (long start, long end) = (Math.Max(annotation.Start, tape.Start), Math.Min(annotation.Start + annotation.Count, tape.End));
            if (end > start)
                writer.Annotations.Add(annotation with { Start = start - tape.Start, Count = end - start });
        }

        Scenario scenario = _stations!.Scenario;
        writer.Commit(plan.SampleRate, plan.FrequencyHz, $"Received from {tape.Start / plan.SampleRate:0.######} s to the end of a failed run of scenario {scenario.Name}: {scenario.Cell.Summary}.");
    }

    private sealed record Remark(Member Member, double Seconds, double Length, string Label, string Comment);
}

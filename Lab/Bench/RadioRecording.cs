using NLog;
using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Lab.Bench;

internal sealed record RecordingReport(IReadOnlyList<string> Files, double SampleRate, double FrequencyHz, long Samples, double Seconds, RadioReport Radio);

/// <summary>Records what a radio receives.</summary>
internal static class RadioRecording
{
    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    /// <param name="config">The radio.</param>
    /// <param name="request">Where and how fast. With two antennas, each gets a recording with its number in the name.</param>
    /// <param name="path">The file.</param>
    /// <param name="format">Its format, where the extension does not say.</param>
    /// <param name="seconds">For how long; without it, until stopped.</param>
    /// <param name="stop">Ends the recording, which is kept.</param>
    public static RecordingReport Run(RadioConfig config, RadioRequest request, string path, SampleFormat? format, double? seconds, CancellationToken stop)
    {
        string extension = IqWriter.KnowsExtension(path) ? Path.GetExtension(path) : "";
        using IqWriter first = new(request.Antennas == 1 ? path : $"{path[..^extension.Length]}-0{extension}", format);
        using IqWriter? second = request.Antennas == 1 ? null : new($"{path[..^extension.Length]}-1{extension}", format);
        IqWriter[] writers = second is null ? [first] : [first, second];
        using var radio = SoapyRadio.Open(config, request);
        if (Math.Abs((radio.SampleRate / request.SampleRate) - 1) > 1e-6)
            Log.Warn($"radio '{config.Name}' cannot run at {Quantity.Rate(request.SampleRate)}, so the recording is at {Quantity.Rate(radio.SampleRate)}");

        long length = seconds is double limit ? (long)Math.Round(limit * radio.SampleRate) : long.MaxValue;
        Recorder recorder = new(writers, radio.SampleRate, null, length);
        var stream = RadioStream.Run(radio, recorder, _ =>
        {
            recorder.Drain();
            return recorder.Written < length && recorder.Fault is null && !stop.IsCancellationRequested;
        });
        double frequencyHz = radio.Setup.Ports[Hardware.Soapy.Direction.Rx].FrequencyHz;
        recorder.Commit(frequencyHz, $"Recorded with radio {config.Name}: {radio.Ports}.", stream.Gaps);
        if (recorder.Fault is string fault)
            throw new BadInputException(first.Length > 0 ? $"{fault}; the first {first.Length / radio.SampleRate:0.###} s are kept in '{first.Path}'" : fault);
        if (radio.Overflows > 0)
            Log.Warn($"radio '{config.Name}' lost samples {radio.Overflows} times; it has no timestamps, so the recording cannot show where");
        return new([.. writers.Where(writer => writer.Length > 0).Select(writer => writer.Path)], radio.SampleRate, frequencyHz, first.Length, first.Length / radio.SampleRate, stream.Report);
    }
}

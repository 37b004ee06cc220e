using System.Text.RegularExpressions;
using SdrStack.Hardware.Settings;

namespace SdrStack.Hardware.Files;

/// <summary>What a file's name says of its samples.</summary>
internal static partial class RecordingName
{
    public static RecordingHints Read(string path)
    {
        string name = Path.GetFileName(path);
        SampleFormat? format = SampleFormat.Find(Path.GetExtension(name));
        return Gqrx().Match(name) is { Success: true } gqrx
            ? new(Positive(gqrx.Groups["rate"]), format ?? (gqrx.Groups["floats"].Success ? SampleFormat.Find("cf32") : null), Positive(gqrx.Groups["hz"]))
            : new(null, format, WavFile.Names(name) ? Positive(Frequency().Match(name).Groups["hz"]) : null);
    }

    private static double? Positive(Group digits) => Quantity.ParseHertz(digits.Value) is > 0 and double value ? value : null;

    // gqrx_20240131_235959_935200000_2000000_fc.raw
    [GeneratedRegex(@"gqrx_[0-9]{8}_[0-9]{6}_(?<hz>[0-9]{1,12})_(?<rate>[0-9]{1,10})(?![0-9])(?<floats>_fc)?", RegexOptions.IgnoreCase)]
    private static partial Regex Gqrx();

    // As SDR++, SDR# and HDSDR name theirs: baseband_935200000Hz_….wav, …_935200kHz_RF.wav
    [GeneratedRegex(@"_(?<hz>[0-9]{5,12}k?Hz)[_.]")]
    private static partial Regex Frequency();
}

using SdrStack.Hardware.Settings;

namespace SdrStack.Hardware.Files;

/// <summary>Reads SigMF metadata, and finds from it where the samples lie. Keys of extensions and other tools are passed over.</summary>
internal sealed class SigMfMetadata
{
    public const string What = "SigMF metadata file";
    public const int LargestBytes = 64 << 20;

    private const int MostCaptures = 100_000, MostChannels = 64;
    private const long LargestCount = 1L << 48;

    private readonly RecordingInfo _info;
    private readonly Section[] _captures;
    private readonly long _firstIndex, _trailer;
    private readonly double? _frequencyHz;

    /// <param name="text">The metadata.</param>
    /// <param name="path">Its file.</param>
    /// <param name="hints">What the user says instead.</param>
    public SigMfMetadata(string text, string path, RecordingHints hints)
    {
        Section root = new(JsonText.ParseObject(text, path, unread: "annotations"), path), global = root.ChildOrEmpty("global");
        if (global.Flag("core:metadata_only") == true)
            throw global.Error("core:metadata_only", "says that this recording comes without its samples");
        if (root.Raw("global") is null && (hints.Format is null || hints.Rate is null))
            throw root.Error("global", "is missing; it holds the recording's format and rate");
        _info = new(
            global.Text("core:dataset") is string dataset ? Path.Join(Path.GetDirectoryName(path), Path.GetFileName(dataset.Replace('\\', '/'))) : SigMf.Paths(path).Data,
            hints.Format ?? SampleFormat.Find(global.Text("core:datatype") ?? throw global.Error("core:datatype", "is missing; give --format"))
                ?? throw global.Error("core:datatype", $"is not a complex format: {SampleFormat.Names}, with _le or _be"),
            hints.Rate ?? global.Hertz("core:sample_rate", 1, RecordingInfo.HighestRate) ?? throw global.Error("core:sample_rate", "is missing; give --rate"),
            null)
        { Channels = global.Integer("core:num_channels", 1, MostChannels) ?? 1 };
        (_captures, _trailer, _frequencyHz) = (root.Children("captures"), global.Whole("core:trailing_bytes", 0, LargestCount) ?? 0, hints.FrequencyHz);
        if (_captures.Length > MostCaptures)
            throw root.Error("captures", $"lists {_captures.Length}; the limit is {MostCaptures}");

        // A recording that is one file of several counts its samples from the first file's start, or else from its own.
        _firstIndex = global.Whole("core:offset", 0, long.MaxValue / 2) is long offset && _captures.FirstOrDefault()?.Number("core:sample_start") >= offset ? offset : 0;
    }

    public string DataPath => _info.DataPath;

    /// <summary>Joins the captures that follow each other at one frequency.</summary>
    /// <param name="name">What to call the samples.</param>
    /// <param name="offset">Where the dataset starts in its file.</param>
    /// <param name="bytes">Its length.</param>
    /// <param name="warnings">Told of lost samples.</param>
    public List<RecordingInfo> Parts(string name, long offset, long bytes, List<string> warnings)
    {
        List<Extent> extents = [];
        List<RecordingInfo> parts = [_info with { DataPath = name, FrequencyHz = _frequencyHz ?? _captures.Select(Frequency).FirstOrDefault(hz => hz is not null), Extents = extents }];
        (long end, long start, int breaks) = (offset + Math.Max(0, bytes - _trailer), 0, 0);
        double? streamAhead = null, tunedHz = null;
        foreach (Section capture in _captures)
        {
            long next = (capture.Whole("core:sample_start", _firstIndex, _firstIndex + LargestCount) ?? _firstIndex + start) - _firstIndex;
            if (next < start)
                throw capture.Error("core:sample_start", "lies before the capture that is listed before it");
            long before = Math.Min(end - offset, (next - start) * _info.Stride);
            extents.Add(new(offset, before));
            (start, offset) = (next, Math.Min(end, offset + before + (capture.Whole("core:header_bytes", 0, LargestCount) ?? 0)));
            double? ahead = capture.Number("core:global_index", 0) - start;
            if (Frequency(capture) is double hz && hz != (tunedHz ?? hz))
            {
                parts.Add(_info with { DataPath = name, FrequencyHz = _frequencyHz ?? hz, Extents = extents = [] });
            }
            else if (ahead - streamAhead is double lost && lost != 0 && offset < end)
            {
                // Zeros keep a receiver's frame clock true across a short loss. After a long one it must start again anyway.
                breaks++;
                if (lost > 0 && lost * _info.Stride <= before)
                    extents.Add(new(null, (long)lost * _info.Stride));
            }

            (streamAhead, tunedHz) = (ahead ?? streamAhead, Frequency(capture) ?? tunedHz);
        }

        extents.Add(new(offset, end - offset));
        if (breaks > 0)
            warnings.Add($"the metadata says that samples were lost in {breaks} place{(breaks > 1 ? "s" : "")}");
        return parts;
    }

    private static double? Frequency(Section capture) => capture.Hertz("core:frequency", -1e12) is > 0 and double hz ? hz : null;
}

using System.Text.Json;
using System.Text.Json.Nodes;
using SdrStack.Hardware.Settings;

namespace SdrStack.Hardware.Files;

/// <summary>A remark on a stretch of a recording.</summary>
internal sealed record Annotation(long Start, long Count, string Label, string Comment);

/// <summary>What is known of a file of samples.</summary>
internal sealed record RecordingInfo(string DataPath, SampleFormat Format, double SampleRate, double? FrequencyHz)
{
    /// <summary>Bytes before the first sample and after the last.</summary>
    public (long Header, long Trailer) OtherBytes { get; init; }

    /// <summary>How many channels' samples are interleaved.</summary>
    public int Channels { get; init; } = 1;
}

/// <summary>SigMF metadata. Keys of extensions and other tools are passed over.</summary>
internal static class SigMf
{
    public const string MetaExtension = ".sigmf-meta", DataExtension = ".sigmf-data";

    public static bool Names(string path) => Path.GetExtension(path).ToLowerInvariant() is MetaExtension or DataExtension or ".sigmf";

    /// <summary>A recording's two files, from the name of either or their common stem.</summary>
    public static (string Meta, string Data) Paths(string path)
    {
        string stem = Names(path) ? path[..path.LastIndexOf('.')] : path;
        bool upper = Names(path) && !path[stem.Length..].Any(char.IsLower);
        return (stem + (upper ? MetaExtension.ToUpperInvariant() : MetaExtension), stem + (upper ? DataExtension.ToUpperInvariant() : DataExtension));
    }

    /// <param name="path">As for <see cref="Paths"/>.</param>
    /// <param name="rate">Stands in for the file's own, if given.</param>
    /// <param name="format">Likewise.</param>
    public static RecordingInfo Read(string path, double? rate, SampleFormat? format)
    {
        (string meta, string data) = Paths(path);
        Section root = new(JsonText.ParseObject(TextFile.Read(meta, "SigMF metadata file").Text, meta), meta);
        Section global = root.ChildOrEmpty("global");
        Section? capture = root.Children("captures").FirstOrDefault();
        format ??= SampleFormat.Find(global.Text("core:datatype") ?? throw global.Error("core:datatype", "is missing; give --format"))
            ?? throw global.Error("core:datatype", "is not a complex format that can be read: cf32, cf64, ci32, ci16, cu16, ci8 or cu8");
        rate ??= global.Hertz("core:sample_rate", 1) ?? throw global.Error("core:sample_rate", "is missing; give --rate");
        if (global.Text("core:dataset") is string dataset)
            data = Path.Join(Path.GetDirectoryName(meta), Path.GetFileName(dataset));
        return new(data, format, rate.Value, capture?.Hertz("core:frequency", -1e12) is double hz && hz > 0 ? hz : null)
        {
            OtherBytes = (capture?.Integer("core:header_bytes", 0, int.MaxValue) ?? 0, global.Integer("core:trailing_bytes", 0, int.MaxValue) ?? 0),
            Channels = global.Integer("core:num_channels", 1, 64) ?? 1,
        };
    }

    public static void Write(Stream stream, RecordingInfo info, string description, IEnumerable<Annotation> annotations)
    {
        JsonObject capture = new() { ["core:sample_start"] = 0 };
        if (info.FrequencyHz is double frequency)
            capture["core:frequency"] = frequency;
        JsonObject root = new()
        {
            ["global"] = new JsonObject
            {
                ["core:version"] = "1.0.0",
                ["core:datatype"] = info.Format.Datatype,
                ["core:sample_rate"] = info.SampleRate,
                ["core:recorder"] = "SdrStack",
                ["core:description"] = description,
            },
            ["captures"] = new JsonArray(capture),
            ["annotations"] = new JsonArray([.. annotations.OrderBy(note => note.Start).Select(note => new JsonObject
            {
                ["core:sample_start"] = note.Start,
                ["core:sample_count"] = note.Count,
                ["core:label"] = note.Label,
                ["core:comment"] = note.Comment,
            })]),
        };
        using Utf8JsonWriter writer = new(stream, new() { Indented = true });
        root.WriteTo(writer);
    }
}

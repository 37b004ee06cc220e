using System.Text.Json;
using System.Text.Json.Nodes;

namespace SdrStack.Hardware.Files;

/// <summary>A remark on a stretch of a recording.</summary>
internal sealed record Annotation(long Start, long Count, string Label, string Comment);

/// <summary>The names of SigMF's files, and the metadata that we write.</summary>
internal static class SigMf
{
    public const string MetaExtension = ".sigmf-meta", DataExtension = ".sigmf-data";

    public static bool Names(string path) => Path.GetExtension(path).ToLowerInvariant() is MetaExtension or DataExtension || IsArchive(path);

    public static bool IsArchive(string path) => path.EndsWith(".sigmf", StringComparison.OrdinalIgnoreCase);

    /// <summary>A recording's two files, from the name of either or their common stem.</summary>
    public static (string Meta, string Data) Paths(string path)
    {
        string stem = Names(path) ? path[..path.LastIndexOf('.')] : path;
        bool upper = Names(path) && !path[stem.Length..].Any(char.IsLower);
        return (stem + (upper ? MetaExtension.ToUpperInvariant() : MetaExtension), stem + (upper ? DataExtension.ToUpperInvariant() : DataExtension));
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

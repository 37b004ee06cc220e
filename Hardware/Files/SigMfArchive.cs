using System.Formats.Tar;
using SdrStack.Hardware.Settings;
using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>A tar file of SigMF recordings. Its samples are read where they lie, and nothing is unpacked.</summary>
internal static class SigMfArchive
{
    public const int SignatureEnd = 262;

    private const int MostEntries = 10_000;

    public static bool Begins(ReadOnlySpan<byte> start) => start.Length >= SignatureEnd && start[..SignatureEnd].EndsWith("ustar"u8);

    public static List<RecordingInfo> Read(FileStream file, string name, RecordingHints hints, List<string> warnings)
    {
        Dictionary<string, (long Offset, long Bytes)> entries = List(file, name, warnings);
        List<RecordingInfo> parts = [];
        // macOS adds a file of attributes for each, with ._ before its name.
        foreach ((string path, (long offset, long bytes)) in entries.Where(entry =>
            entry.Key.EndsWith(SigMf.MetaExtension, StringComparison.OrdinalIgnoreCase) && !Path.GetFileName(entry.Key).StartsWith("._", StringComparison.Ordinal)))
        {
            string inside = $"{name}/{path}";
            byte[] text = InputFile.ReadAt(file, offset, (int)Math.Min(bytes, SigMfMetadata.LargestBytes + 1));
            SigMfMetadata metadata = new(TextFile.Decode(text, inside, SigMfMetadata.What, SigMfMetadata.LargestBytes).Text, inside, hints);
            string data = path[..(path.LastIndexOf('/') + 1)] + Path.GetFileName(metadata.DataPath);
            parts.AddRange(entries.TryGetValue(data, out (long Offset, long Bytes) samples)
                ? metadata.Parts(name, samples.Offset, samples.Bytes, warnings)
                : throw new BadInputException($"the archive '{name}' holds {path}, but not its samples, {data}"));
        }

        return parts.Count > 0 ? parts : throw new BadInputException(
            $"'{name}' is no SigMF archive: it holds no {SigMf.MetaExtension} file{string.Concat(warnings.Select(warning => $", and {warning}"))}");
    }

    /// <summary>Lays a recording out as the specification asks: both files in a folder of their name.</summary>
    public static void Write(Stream archive, string stem, Stream metadata, Stream samples)
    {
        using TarWriter writer = new(archive, leaveOpen: true);
        writer.WriteEntry(new PaxTarEntry(TarEntryType.Directory, $"{stem}/"));
        foreach ((string extension, Stream content) in new[] { (SigMf.MetaExtension, metadata), (SigMf.DataExtension, samples) })
        {
            content.Position = 0;
            writer.WriteEntry(new PaxTarEntry(TarEntryType.RegularFile, $"{stem}/{stem}{extension}") { DataStream = content });
        }
    }

    private static Dictionary<string, (long Offset, long Bytes)> List(FileStream file, string name, List<string> warnings)
    {
        Dictionary<string, (long Offset, long Bytes)> entries = [];
        file.Position = 0;
        using TarReader reader = new(file, leaveOpen: true);
        try
        {
            for (int count = 1; reader.GetNextEntry() is TarEntry entry; count++)
            {
                if (count > MostEntries)
                    throw new BadInputException($"the archive '{name}' has more than {MostEntries} entries, which is the limit");
                if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile)
                    entries[entry.Name] = (entry.DataOffset, Math.Clamp(file.Length - entry.DataOffset, 0, Math.Max(0, entry.Length)));
                if (entry.Length > file.Length - entry.DataOffset)
                    throw new EndOfStreamException();
            }
        }
        catch (Exception error) when (error is IOException or InvalidDataException or FormatException or OverflowException or ArgumentException or InvalidOperationException or NotSupportedException)
        {
            warnings.Add("the archive is cut off or damaged");
        }

        return entries;
    }
}

using SdrStack.Hardware.Settings;
using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>An open file of samples, of any kind: SigMF, an archive of it, WAV or raw, perhaps compressed or from a pipe.</summary>
internal sealed class Recording : IDisposable
{
    public const string StandardInput = "-";

    private readonly FileStream _file;

    private Recording(FileStream file, IEnumerable<RecordingInfo> parts, List<string> warnings)
    {
        RecordingInfo[] all = [.. parts];
        (_file, Warnings) = (file, warnings);
        Parts = [.. all.Select(part => new IqReader(file, part)).Where(part => part.Length > 0)];
        if (Parts.Count == 0)
            throw new BadInputException($"the recording '{all[0].DataPath}' is empty");
        if (all.Sum(part => part.Extents.Sum(extent => extent.Bytes % part.Stride)) is > 0 and long spare)
            warnings.Add($"the recording is cut off in the middle of a sample; its last {spare} bytes were left out");
    }

    /// <summary>One for each stretch at one frequency, and for each recording of an archive. They close with this.</summary>
    public IReadOnlyList<IqReader> Parts { get; }

    /// <summary>What is wrong with the file, but did not stop it being read.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <param name="path">A file, either file of a SigMF recording or their stem, or <see cref="StandardInput"/>.</param>
    /// <param name="hints">A raw file needs a rate and a format, unless its name says them.</param>
    /// <param name="stop">Gives up reading a pipe.</param>
    public static Recording Open(string path, RecordingHints hints = default, CancellationToken stop = default)
    {
        List<string> warnings = [];
        SigMfMetadata? metadata = FindMetadata(path, hints);
        string name = metadata?.DataPath ?? (path == StandardInput ? "standard input" : path);
        FileStream file = path == StandardInput ? ScratchFile.FromStandardInput(stop) : InputFile.Open(name, "recording");
        try
        {
            if (!file.CanSeek)
                file = ScratchFile.Replace(file, file, name, stop);
            if (metadata is not null)
                return new(file, metadata.Parts(name, 0, file.Length, warnings), warnings);

            // Samples can begin with any bytes, so a short signature counts only where nothing says that they are samples.
            bool raw = hints.Format is not null || SampleFormat.Find(Path.GetExtension(name)) is not null;
            string plainName = name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name;
            if (!raw || plainName != name || SigMf.IsArchive(name))
                file = Compression.Undo(file, name, stop);
            byte[] start = InputFile.ReadAt(file, 0, SigMfArchive.SignatureEnd);
            return new(file, WavFile.Begins(start) ? [WavFile.Read(file, name, hints, warnings)]
                : SigMfArchive.Begins(start) || (SigMf.IsArchive(plainName) && !raw) ? SigMfArchive.Read(file, name, hints, warnings)
                : [Raw(name, plainName, file.Length, hints)], warnings);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public void Dispose() => _file.Dispose();

    private static SigMfMetadata? FindMetadata(string path, RecordingHints hints)
    {
        if (path == StandardInput)
            return null;
        (string meta, bool exists) = (SigMf.Paths(path).Meta, File.Exists(path));
        if (!exists || (SigMf.Names(path) && !SigMf.IsArchive(path)))
            return File.Exists(meta) || (exists && (hints.Rate is null || hints.Format is null)) ? Read(meta) : null;

        // Metadata beside a file of another kind is that file's only if it says so.
        try
        {
            return new[] { meta, Path.ChangeExtension(path, SigMf.MetaExtension) }.Where(File.Exists).Select(Read)
                .FirstOrDefault(found => Path.GetFileName(found.DataPath) == Path.GetFileName(path));
        }
        catch (BadInputException)
        {
            return null;
        }

        SigMfMetadata Read(string name) => new(TextFile.Read(name, SigMfMetadata.What, SigMfMetadata.LargestBytes).Text, name, hints);
    }

    private static RecordingInfo Raw(string name, string plainName, long bytes, RecordingHints hints)
    {
        RecordingHints named = RecordingName.Read(plainName);
        if (bytes == 0)
            throw new BadInputException($"the recording '{name}' is empty");
        if (WavFile.Names(plainName) && hints.Format is null)
            throw new BadInputException($"'{name}' has no WAV header; if it holds raw samples, give --format and --rate");
        return new(
            name,
            hints.Format ?? named.Format ?? throw new BadInputException($"'{name}' holds raw samples, and no extension names their format; give --format {string.Join(", ", SampleFormat.Raw.Select(raw => raw.Name))}"),
            hints.Rate ?? named.Rate ?? throw new BadInputException($"'{name}' holds raw samples, which do not say their rate; give --rate, such as --rate 2M"),
            hints.FrequencyHz ?? named.FrequencyHz)
        { Extents = [new(0, bytes)] };
    }
}

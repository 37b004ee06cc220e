using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>
/// A file that is written beside its target and takes its place only on <see cref="Commit"/>, so a run that fails
/// damages nothing. A pipe or a device is written directly.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string _target;
    private string? _temporary;

    public OutputFile(string path)
    {
        Path = path;
        try
        {
            _target = Resolve(path);
            if (Directory.Exists(_target) || System.IO.Path.EndsInDirectorySeparator(path))
                throw new BadInputException($"cannot write '{path}': it is a folder");

            // Opening what is there tests the right to replace it, and shows whether it is an ordinary file.
            FileStream? existing = File.Exists(path) ? new(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite) : null;
            if (existing is not null && (!existing.CanSeek || (existing.Length == 0 && _target.StartsWith("/dev/", StringComparison.Ordinal) && !_target.StartsWith("/dev/shm/", StringComparison.Ordinal))))
            {
                (Stream, IsDirect) = (existing, true);
                return;
            }

            existing?.Dispose();
            _temporary = System.IO.Path.Join(System.IO.Path.GetDirectoryName(_target), $".sdrstack-{System.IO.Path.GetRandomFileName()}");
            Stream = new(_temporary, FileMode.CreateNew, FileAccess.Write, FileShare.Read);
            if (existing is not null && !OperatingSystem.IsWindows())
                File.SetUnixFileMode(_temporary, File.GetUnixFileMode(_target));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Failure(error);
        }
    }

    public string Path { get; }

    public FileStream Stream { get; private set; }

    /// <summary>Whether it is a pipe or a device.</summary>
    public bool IsDirect { get; }

    /// <summary>Refuses an output that would replace an input or another output. Absent ones are null.</summary>
    public static void RequireDistinct(params string?[] paths)
    {
        foreach (var same in paths.OfType<string>().Where(path => path is not ("" or "/dev/null")).GroupBy(Resolve).Where(group => group.Count() > 1))
            throw new BadInputException($"'{same.First()}' is named twice, and one use would overwrite the other");
    }

    /// <summary>Why a file could not be written, in a few words.</summary>
    public static string Reason(Exception error) => error switch
    {
        DirectoryNotFoundException => "its folder does not exist",
        UnauthorizedAccessException => "permission is denied",
        ArgumentException => "that is no file name",
        // ENOSPC, EDQUOT, and Windows' ERROR_DISK_FULL.
        IOException { HResult: 28 or 122 or unchecked((int)0x80070070) } => "the disk is full",
        _ => error.Message,
    };

    /// <summary>Replaces a small file, so that it is either the old one or the new one whatever happens.</summary>
    public static void Replace(string path, byte[] bytes)
    {
        using OutputFile file = new(path);
        file.Write(bytes);
        file.Guard(() => file.Stream.Flush(flushToDisk: !file.IsDirect));
        file.Commit();
    }

    public void Write(byte[] bytes) => Guard(() => Stream.Write(bytes));

    /// <summary>Does something with <see cref="Stream"/>, whose own errors would name the stand-in and not the file.</summary>
    public void Guard(Action work)
    {
        try
        {
            work();
        }
        catch (IOException error)
        {
            throw Failure(error);
        }
    }

    public BadInputException Failure(Exception error) => new($"cannot write '{Path}': {Reason(error)}", error);

    /// <summary>After a write has failed, keeps the start of what reached the disk, and goes on from there. A pipe is left as it is.</summary>
    /// <param name="keep">Says how many of the file's bytes.</param>
    public void Shorten(Func<FileStream, long> keep) => Guard(() =>
    {
        if (_temporary is null)
            return;
        Close();
        Stream = new(_temporary, FileMode.Open, FileAccess.ReadWrite, FileShare.Read);
        Stream.SetLength(keep(Stream));
        Stream.Position = Stream.Length;
    });

    public void Commit() => MoveTo(_target);

    /// <summary>Keeps what was written under another name, and leaves the target as it was.</summary>
    /// <returns>That name, or null if there was nothing to keep.</returns>
    public string? KeepAsPartial()
    {
        if (_temporary is null || Stream.Length == 0)
            return null;
        string name = Enumerable.Range(1, int.MaxValue - 1).Select(n => $"{Path}.partial{(n > 1 ? n : null)}").First(other => !System.IO.Path.Exists(other));
        MoveTo(name);
        return name;
    }

    public void Dispose()
    {
        Close();
        if (_temporary is not null)
            File.Delete(_temporary);
    }

    private void Close()
    {
        try
        {
            Stream.Dispose();
        }
        catch (IOException)
        {
            // Bytes that were never committed are not wanted, and an earlier error has the better message.
        }
    }

    private static string Resolve(string path) =>
        (File.Exists(path) ? File.ResolveLinkTarget(System.IO.Path.GetFullPath(path), returnFinalTarget: true)?.FullName : null) ?? System.IO.Path.GetFullPath(path);

    private void MoveTo(string path) => Guard(() =>
    {
        Stream.Dispose();
        if (_temporary is not null)
            File.Move(_temporary, path, overwrite: true);
        _temporary = null;
    });
}

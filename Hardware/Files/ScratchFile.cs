using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>A nameless file for samples that come in one pass, since a recording is read more than once.</summary>
internal static class ScratchFile
{
    public const long LargestBytes = 16L << 30;

    /// <param name="folder">By default, the temporary one.</param>
    public static FileStream Create(string? folder = null)
    {
        string path = Path.Join(folder ?? Path.GetTempPath(), $".sdrstack-{Path.GetRandomFileName()}");
        FileStream file = new(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
        // Without a name, it goes when it is closed, however the process ends.
        File.Delete(path);
        return file;
    }

    public static FileStream FromStandardInput(CancellationToken stop) => Console.IsInputRedirected
        ? Replace(Stream.Null, Console.OpenStandardInput(), "standard input", stop)
        : throw new BadInputException("standard input is a terminal; pipe the samples in, or name a file");

    /// <summary>Copies a stream that is read from a file, and closes both.</summary>
    public static FileStream Replace(Stream file, Stream content, string name, CancellationToken stop) => Replace(file, name, copy =>
    {
        using (content)
            Copy(content, copy, name, stop);
    });

    /// <summary>Gives a file that is filled from another, and closes that one.</summary>
    public static FileStream Replace(Stream file, string name, Action<FileStream> fill)
    {
        FileStream? copy = null;
        try
        {
            fill(copy = Create());
            return copy;
        }
        catch (Exception error)
        {
            copy?.Dispose();
            if (error is IOException or UnauthorizedAccessException)
                throw new BadInputException($"cannot copy '{name}' into {Path.GetTempPath()}: {OutputFile.Reason(error)}; TMPDIR names another folder", error);
            throw;
        }
        finally
        {
            file.Dispose();
        }
    }

    public static BadInputException TooLarge(string name) =>
        new($"'{name}' gives more than {LargestBytes >> 30} GiB, the limit for a pipe or a compressed file; save it as a plain file first");

    public static void Copy(Stream content, FileStream copy, string name, CancellationToken stop)
    {
        byte[] bytes = new byte[1 << 20];
        // A pipe that has nothing to give does not notice a cancellation, so the wait for it does.
        for (int count; (count = content.ReadAsync(bytes, stop).AsTask().WaitAsync(stop).GetAwaiter().GetResult()) > 0;)
        {
            if (copy.Length + count > LargestBytes)
                throw TooLarge(name);
            copy.Write(bytes, 0, count);
        }
    }
}

using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

internal static class InputFile
{
    /// <param name="path">The file.</param>
    /// <param name="what">What it is to the user, for messages.</param>
    public static FileStream Open(string path, string what)
    {
        try
        {
            return Directory.Exists(path)
                ? throw new BadInputException($"{path} is a folder, not a {what}")
                : new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new BadInputException($"the {what} '{path}' does not exist", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"cannot read the {what} '{path}': {error.Message}", error);
        }
    }

    /// <returns>Fewer bytes than were asked for only where the file ends.</returns>
    public static byte[] ReadAt(FileStream file, long offset, int count)
    {
        byte[] bytes = new byte[Math.Clamp(file.Length - offset, 0, count)];
        ReadAt(file, offset, bytes);
        return bytes;
    }

    /// <summary>Leaves the file's position alone, so several readers can share it.</summary>
    public static void ReadAt(FileStream file, long offset, Span<byte> bytes)
    {
        for (int done = 0, count; done < bytes.Length; done += count)
        {
            if ((count = RandomAccess.Read(file.SafeFileHandle, bytes[done..], offset + done)) == 0)
                throw new BadInputException($"'{file.Name}' became shorter while it was being read");
        }
    }
}

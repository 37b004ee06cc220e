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
}

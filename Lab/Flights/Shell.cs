namespace SdrStack.Lab.Flights;

/// <summary>Words for a command that people paste.</summary>
internal static class Shell
{
    /// <summary>One word that the shell takes as it is, whatever it holds.</summary>
    public static string Quote(string word) =>
        word.All(letter => char.IsAsciiLetterOrDigit(letter) || "/._-".Contains(letter)) ? word
        : OperatingSystem.IsWindows() ? $"\"{word}\""
        : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}

using SdrStack.Hardware.Devices;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;

namespace SdrStack.Lab.Regression;

/// <summary>A scenario of a suite.</summary>
/// <param name="Scenario">With any changes from the command line.</param>
/// <param name="File">Its file as the user would type it, or its built-in name.</param>
/// <param name="Baselines">Where its baseline is kept, if anywhere.</param>
internal sealed record SuiteEntry(Scenario Scenario, string File, BaselineFile? Baselines);

/// <summary>Finds the scenarios that some paths name.</summary>
internal static class Suite
{
    private static readonly string[] OtherFiles = [HardwareConfig.FileName, Flights.FlightNote.FileName];

    /// <summary>Reads everything, so that a mistake in any file is found before the first run.</summary>
    /// <param name="paths">Files, built-in names, and folders, which are searched to any depth.</param>
    /// <param name="changes">For every scenario.</param>
    /// <param name="baseline">One file for all, in place of each folder's own.</param>
    public static SuiteEntry[] Load(IReadOnlyList<string> paths, IReadOnlyList<string> changes, BaselineFile? baseline)
    {
        Dictionary<string, BaselineFile> beside = [];
        BaselineFile? Baselines(string file)
        {
            string path = Path.Join(Path.GetDirectoryName(file), BaselineFile.DefaultName);
            return baseline ?? (ScenarioFile.BuiltIn.Contains(file, StringComparer.OrdinalIgnoreCase) ? null
                : beside[Path.GetFullPath(path)] = beside.GetValueOrDefault(Path.GetFullPath(path)) ?? new(path, mustExist: false));
        }

        return [.. paths.SelectMany(Files).DistinctBy(Whole).Where(file => baseline is null || Whole(file) != Whole(baseline.Path) || paths.Contains(file))
            .Select(file => new SuiteEntry(ScenarioFile.Load(file, changes), file, Baselines(file)))];
    }

    private static string Whole(string path) => path == "" ? path : Path.GetFullPath(path);

    private static string[] Files(string path) => !Directory.Exists(path) ? [path]
        : Search(path).ToArray() is [_, ..] files ? files
        : throw new BadInputException($"the folder '{path}' holds no scenario: no file in it ends in .json");

    // A link to a folder is not followed, as it may lead in a circle. Hidden files, such as editors' backups, are passed over.
    private static IEnumerable<string> Search(string folder) => Directory.GetFiles(folder, "*.json", new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive })
        .Where(file => !OtherFiles.Contains(Path.GetFileName(file), StringComparer.OrdinalIgnoreCase)).OrderBy(Path.GetFileNameWithoutExtension, StringComparer.Ordinal)
        .Concat(Directory.GetDirectories(folder, "*", new EnumerationOptions { AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint }).Order(StringComparer.Ordinal).SelectMany(Search));
}

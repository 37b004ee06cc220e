using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using SdrStack.Hardware.Files;

namespace SdrStack.Lab.Runs;

/// <summary>What the files that runs leave behind have in common.</summary>
internal static class Documents
{
    public static JsonSerializerOptions Style { get; } = new(JsonSerializerDefaults.Web) { WriteIndented = true, NewLine = "\n", DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    /// <summary>This release, and the commit that it was built from where that is known.</summary>
    public static string Release { get; } = typeof(Documents).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static void Write<T>(string path, T document) => OutputFile.Replace(path, [.. JsonSerializer.SerializeToUtf8Bytes(document, Style), (byte)'\n']);
}

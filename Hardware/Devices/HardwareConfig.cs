using System.Text.Json.Nodes;
using SdrStack.Hardware.Settings;
using SdrStack.Radio;

namespace SdrStack.Hardware.Devices;

/// <summary>The file hw-config.json, which names a lab's radios.</summary>
internal sealed record HardwareConfig(string Path, IReadOnlyList<RadioConfig> Radios)
{
    public const string FileName = "hw-config.json";
    public const int Version = 1;

    /// <summary>The file in the current folder, or else the one beside the launcher, which names its folder in SDRSTACK_HOME.</summary>
    public static string DefaultPath =>
        !File.Exists(FileName) && Environment.GetEnvironmentVariable("SDRSTACK_HOME") is string home ? System.IO.Path.Join(home, FileName) : FileName;

    public static HardwareConfig Load(string path) => Parse(TextFile.Read(path, "radio configuration").Text, path);

    /// <summary>Adds an entry to a file, which is made if there is none.</summary>
    public static void Add(string path, string name, JsonObject entry)
    {
        TextFile file = File.Exists(path) ? TextFile.Read(path, "radio configuration") : new($"{{\n  \"version\": {Version},\n  \"radios\": {{}}\n}}\n", new System.Text.UTF8Encoding(false));
        if (Parse(file.Text, path).Radios.Any(radio => radio.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
            throw new BadInputException($"{path} already has a radio called '{name}'");
        if (JsonText.ParseObject(file.Text, path)["radios"] is null)
            file = file with { Text = JsonText.WithMember(file.Text, ["radios"], "{}") };
        Save(path, file, ["radios", name], entry.ToJsonString(new() { WriteIndented = true }));
    }

    public RadioConfig Find(string name) => Radios.FirstOrDefault(radio => radio.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException($"{Path} has no radio called '{name}'; " + (Radios.Count == 0 ? "add one with 'sdrstack probe --add'" : $"it has {string.Join(", ", Radios.Select(radio => radio.Name))}"));

    /// <summary>Stores a measured loop delay, in place of any for the same rate.</summary>
    public void StoreLoopDelay(string name, LoopDelay delay)
    {
        var file = TextFile.Read(Path, "radio configuration");
        IEnumerable<LoopDelay> delays = Parse(file.Text, Path).Find(name).LoopDelays.Where(other => !other.IsFor(delay.SampleRate)).Append(delay).OrderBy(other => other.SampleRate);
        Save(Path, file, ["radios", name, "loopDelays"], $"[{string.Join(", ", delays.Select(each => FormattableString.Invariant($"{{ \"rate\": {each.SampleRate:0.###}, \"us\": {each.Microseconds:0.###} }}")))}]");
    }

    private static HardwareConfig Parse(string text, string path)
    {
        Section root = new(JsonText.ParseObject(text, path), path);
        root.RequireVersion(Version);
        Section radios = root.ChildOrEmpty("radios");
        HardwareConfig config = new(path, [.. radios.Keys.Select(name => RadioConfig.Read(name, radios.ChildOrEmpty(name)))]);
        root.RejectUnknown();
        return config;
    }

    private static void Save(string path, TextFile file, string[] member, string value)
    {
        string text = JsonText.WithMember(file.Text, member, value);
        _ = Parse(text, path);
        (file with { Text = text }).Write(path);
    }
}

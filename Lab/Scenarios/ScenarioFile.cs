using System.Globalization;
using System.Text.Json.Nodes;
using SdrStack.Hardware.Settings;
using SdrStack.Radio;

namespace SdrStack.Lab.Scenarios;

/// <summary>Finds a scenario by its built-in name or its file, and applies changes from the command line.</summary>
internal static class ScenarioFile
{
    public static IEnumerable<string> BuiltIn => typeof(ScenarioFile).Assembly.GetManifestResourceNames().Where(name => !Path.HasExtension(name)).Order(StringComparer.Ordinal);

    /// <param name="name">A built-in name or a path.</param>
    /// <param name="changes">Each is key=value. Keys are dotted, as in channel.snr or handsets[1].ppm; a value is JSON or plain text.</param>
    public static Scenario Load(string name, params IEnumerable<string> changes)
    {
        string? builtIn = BuiltIn.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (builtIn is null && !Path.Exists(name))
            throw new BadInputException($"'{name}' is neither a scenario file nor a built-in scenario ({string.Join(", ", BuiltIn)})");
        JsonObject root = JsonText.ParseObject(builtIn is null ? TextFile.Read(name, "scenario").Text : ReadBuiltIn(builtIn), name);
        foreach (string change in changes)
            Apply(root, change);
        return Scenario.Read(builtIn ?? Path.GetFileNameWithoutExtension(name), root, builtIn is null ? name : $"scenario {builtIn}");
    }

    private static string ReadBuiltIn(string name)
    {
        using StreamReader reader = new(typeof(ScenarioFile).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private static void Apply(JsonObject root, string change)
    {
        string[] sides = change.Split('=', 2, StringSplitOptions.TrimEntries);
        string[] path = sides[0].Split(['.', '[', ']'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        if (sides.Length < 2 || path.Length == 0)
            throw new BadInputException($"--set {change}: write key=value, such as channel.snr=12");

        // To change one handset of several that are only counted, they are listed first.
        if (path.Length > 1 && path[0].Equals("handsets", StringComparison.OrdinalIgnoreCase) && root["handsets"] is JsonValue or null)
        {
            int count = (int)Math.Clamp(Quantity.ParseNumber(root["handsets"]?.ToString() ?? "1") ?? 1, 1, 100);
            root["handsets"] = new JsonArray([.. Enumerable.Range(0, count).Select(_ => new JsonObject(JsonText.AnyCase))]);
        }

        JsonNode node = root;
        for (int depth = 0; depth < path.Length; depth++)
        {
            bool last = depth == path.Length - 1;
            JsonNode? value = !last ? new JsonObject(JsonText.AnyCase)
                : sides[1] is "null" or ['[' or '{' or '"', ..] ? JsonText.Parse(sides[1], $"--set {sides[0]}")
                : JsonValue.Create(sides[1]);
            if (node is JsonObject members)
                node = (last || members[path[depth]] is null ? members[path[depth]] = value : members[path[depth]])!;
            else if (node is JsonArray items && int.TryParse(path[depth], CultureInfo.InvariantCulture, out int index) && index >= 0 && index < items.Count)
                node = (last || items[index] is null ? items[index] = value : items[index])!;
            else
                throw new BadInputException($"--set {change}: {string.Join('.', path[..depth])} has no part '{path[depth]}'" + (node is JsonArray list ? $"; it lists {list.Count}, numbered from 0" : ""));
        }

        // A change to the channel is for every handset, also one that had its own value.
        if (path is [string first, string key] && first.Equals("channel", StringComparison.OrdinalIgnoreCase) && root["handsets"] is JsonArray handsets)
        {
            foreach (JsonObject handset in handsets.OfType<JsonObject>())
                handset.Remove(key);
        }
    }
}

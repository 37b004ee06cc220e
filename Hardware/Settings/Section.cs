using System.Text.Json;
using System.Text.Json.Nodes;
using SdrStack.Radio;

namespace SdrStack.Hardware.Settings;

/// <summary>Reads one JSON object's settings. Every mistake becomes a line that names the file, the key and what would do.</summary>
internal sealed class Section(JsonObject members, string source, string path = "")
{
    private readonly List<string> _known = ["$schema", "description"];
    private readonly List<Section> _children = [];

    public IEnumerable<string> Keys => members.Select(member => member.Key);

    /// <summary>Refuses a file of a format version that this release does not know. A file with none is version 1.</summary>
    public void RequireVersion(int newest)
    {
        if (Integer("version", 1, int.MaxValue) > newest)
            throw Error("version", $"is newer than this SdrStack, which reads up to version {newest}");
    }

    public JsonNode? Raw(string key)
    {
        _known.Add(key);
        return members[key];
    }

    public string? Text(string key) => Raw(key) is JsonNode node ? Scalar(key, node) : null;

    public double? Number(string key, double least = double.MinValue, double most = double.MaxValue) => Text(key) is string text
        ? InRange(key, Quantity.ParseNumber(text) ?? throw Error(key, "must be a number, such as 14 or -2.5"), least, most, value => $"{value}")
        : null;

    public int? Integer(string key, int least, int most) => (int?)Whole(key, least, most);

    public long? Whole(string key, long least, long most) => Number(key, least, most) is double value
        ? double.IsInteger(value) ? (long)value : throw Error(key, "must be a whole number")
        : null;

    public double? Hertz(string key, double least = 0, double most = 1e12) => Text(key) is string text
        ? InRange(key, Quantity.ParseHertz(text) ?? throw Error(key, "must be a frequency, such as 935.2M or 935200000"), least, most, Quantity.Hertz)
        : null;

    public bool? Flag(string key) => Text(key)?.ToLowerInvariant() switch
    {
        null => null,
        "true" or "yes" or "on" => true,
        "false" or "no" or "off" => false,
        _ => throw Error(key, "must be true or false"),
    };

    /// <summary>The one of several things whose name is given.</summary>
    public T? Choice<T>(string key, IEnumerable<T> choices, Func<T, string> name)
        where T : class => Text(key) is string text
        ? choices.FirstOrDefault(choice => name(choice).Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw Error(key, $"must be one of {string.Join(", ", choices.Select(name))}")
        : null;

    /// <summary>A list of whole numbers, one alone, or several in a string with commas between.</summary>
    public int[]? Integers(string key, int least, int most) => Items(key)?
        .Select(item => new Section(new(JsonText.AnyCase) { [key] = item?.DeepClone() }, source, path).Integer(key, least, most) ?? throw Error(key, "must hold only numbers"))
        .ToArray();

    public Section? Child(string key) => Raw(key) is JsonNode node ? Adopt(key, node) : null;

    public Section ChildOrEmpty(string key) => Adopt(key, Raw(key) ?? new JsonObject(JsonText.AnyCase));

    /// <summary>A list of objects, or one alone.</summary>
    public Section[] Children(string key) => Items(key)?.Select((item, index) => Adopt($"{key}[{index}]", item)).ToArray() ?? [];

    /// <summary>Refuses any key, here or below, that nothing has asked for. A misspelt setting must not pass for a default.</summary>
    public void RejectUnknown()
    {
        foreach (string key in Keys.Except(_known, StringComparer.OrdinalIgnoreCase))
        {
            string[] known = [.. _known.Skip(2).Distinct()];
            string? nearest = known.Where(other => Distance(key, other) <= Math.Max(1, key.Length / 3) || other.StartsWith(key, StringComparison.OrdinalIgnoreCase))
                .MinBy(other => Distance(key, other));
            throw new BadInputException($"{source}: unknown key '{path}{key}'; " + (nearest is null ? $"the keys here are {string.Join(", ", known)}" : $"did you mean '{nearest}'?"));
        }

        _children.ForEach(child => child.RejectUnknown());
    }

    public BadInputException Error(string key, string complaint) =>
        new(members[key] is JsonValue value ? $"{source}: {path}{key} ({value}) {complaint}" : $"{source}: {path}{key} {complaint}");

    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
                (row[j], diagonal) = (Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (char.ToLowerInvariant(letter) == char.ToLowerInvariant(b[j - 1]) ? 0 : 1)), row[j]);
        }

        return row[^1];
    }

    private JsonNode?[]? Items(string key) => Raw(key) switch
    {
        null => null,
        JsonArray list => [.. list],
        JsonValue text when text.GetValueKind() == JsonValueKind.String => [.. text.GetValue<string>().Split(',').Select(part => JsonValue.Create(part))],
        JsonNode one => [one],
    };

    private string Scalar(string key, JsonNode node) => node.GetValueKind() switch
    {
        JsonValueKind.String => node.GetValue<string>().Trim(),
        JsonValueKind.Object or JsonValueKind.Array => throw Error(key, "must be a single value, not an object or a list"),
        _ => node.ToJsonString(),
    };

    private double InRange(string key, double value, double least, double most, Func<double, string> show) =>
        value >= least && value <= most ? value : throw Error(key, most >= int.MaxValue && value < least ? $"must be at least {show(least)}" : $"must be from {show(least)} to {show(most)}");

    private Section Adopt(string key, JsonNode? node)
    {
        _children.Add(new(node as JsonObject ?? throw Error(key, "must be an object, in braces"), source, $"{path}{key}."));
        return _children[^1];
    }
}

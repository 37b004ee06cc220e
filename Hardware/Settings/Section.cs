using System.Text.Json;
using System.Text.Json.Nodes;
using SdrStack.Radio;

namespace SdrStack.Hardware.Settings;

/// <summary>Reads one JSON object's settings. Every mistake becomes a line that names the file, the line, the key and what would do.</summary>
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
        ? InRange(key, Quantity.ParseNumber(text) ?? throw NoNumber(key, text, "a number, such as 14 or -2.5"), least, most, value => $"{value}")
        : null;

    public int? Integer(string key, int least, int most) => (int?)Whole(key, least, most);

    public long? Whole(string key, long least, long most) => Number(key, least, most) is double value
        ? double.IsInteger(value) ? (long)value : throw Error(key, "must be a whole number")
        : null;

    public double? Hertz(string key, double least = 0, double most = 1e12) => Text(key) is string text
        ? Quantity.ParseHertz(text) switch
        {
            null => throw NoNumber(key, text, "a frequency, such as 935.2M or 935200000"),
            double hz when hz >= 1 && hz < least && hz * 1e6 <= Math.Min(most, 1e10) => throw Error(key, $"must be at least {Quantity.Hertz(least)}; did you mean {hz}M?"),
            double hz => InRange(key, hz, least, most, Quantity.Hertz),
        }
        : null;

    /// <summary>Reads a text with a parser that knows nothing of files, and adds the place to its complaint.</summary>
    public T? Parsed<T>(string key, Func<string, T> parse)
    {
        if (Text(key) is not string text)
            return default;
        try
        {
            return parse(text);
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{Place(key)}: {path}{key}: {error.Message}", error);
        }
    }

    public bool? Flag(string key) => Text(key)?.ToLowerInvariant() switch
    {
        null => null,
        "true" or "yes" or "on" or "1" => true,
        "false" or "no" or "off" or "0" => false,
        _ => throw Error(key, "must be true or false"),
    };

    /// <summary>The one of several things whose name is given.</summary>
    public T? Choice<T>(string key, IEnumerable<T> choices, Func<T, string> name)
        where T : class => Text(key) is string text
        ? choices.FirstOrDefault(choice => name(choice).Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw Error(key, $"must be one of {string.Join(", ", choices.Select(name))}")
        : null;

    /// <summary>A list of whole numbers, one alone, or several in a string with commas between.</summary>
    public int[]? Integers(string key, int least, int most) => List(key, item => item.Integer(key, least, most));

    public double[]? Numbers(string key) => List(key, item => item.Number(key));

    public Section? Child(string key) => Raw(key) is JsonNode node ? Adopt(key, node) : null;

    public Section ChildOrEmpty(string key) => Adopt(key, Raw(key) ?? new JsonObject(JsonText.AnyCase));

    /// <summary>A list of objects, or one alone.</summary>
    public Section[] Children(string key) => Items(key)?.Select((item, index) => Adopt(key, item, $"[{index}]")).ToArray() ?? [];

    /// <summary>Refuses any key, here or below, that nothing has asked for. A misspelt setting must not pass for a default.</summary>
    public void RejectUnknown()
    {
        foreach (string key in Keys.Except(_known, StringComparer.OrdinalIgnoreCase))
        {
            string[] known = [.. _known.Skip(2).Distinct()];
            string nearest = Spelling.Nearest(key, _known)!;
            string advice = Spelling.IsNear(key, nearest) ? $"did you mean '{nearest}'?"
                : Find(key) is string elsewhere ? $"did you mean '{elsewhere}'?"
                : $"the nearest is '{Spelling.Nearest(key, known) ?? nearest}', and the keys here are {string.Join(", ", known.DefaultIfEmpty(nearest))}";
            throw new BadInputException($"{Place(key)}: unknown key '{path}{Spelling.Short(key)}'; {advice}");
        }

        _children.ForEach(child => child.RejectUnknown());
    }

    public BadInputException Error(string key, string complaint)
    {
        string value = members[key] is JsonValue given ? $" ({Spelling.Short(given.ToString())})" : "";

        // A key that is missing is often there, misspelt.
        return members.ContainsKey(key) || Keys.Except(_known, StringComparer.OrdinalIgnoreCase).FirstOrDefault(other => Spelling.IsNear(other, key)) is not string misspelt
            ? new($"{Place(key)}: {path}{key}{value} {complaint}")
            : new($"{Place(misspelt)}: {path}{key} {complaint}; by '{misspelt}', did you mean '{key}'?");
    }

    private string Place(string key) => JsonTree.LineOf(members, key) is int line ? $"{source}, line {line}" : source;

    // The whole name of a key that belongs in an object below this one.
    private string? Find(string key) => _children.Select(child => child.Own(key) ?? child.Find(key)).FirstOrDefault(name => name is not null);

    private string? Own(string key) => _known.Find(other => other.Equals(key, StringComparison.OrdinalIgnoreCase)) is string known ? path + known : null;

    private BadInputException NoNumber(string key, string text, string kind) => Error(key, Quantity.HasComma(text) ? $"cannot be read: {Quantity.CommaAdvice}" : $"must be {kind}");

    private T[]? List<T>(string key, Func<Section, T?> read)
        where T : struct => Items(key)?.Select(item => read(new(new(JsonText.AnyCase) { [key] = item?.DeepClone() }, Place(key), path)) ?? throw Error(key, "must hold only numbers")).ToArray();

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

    private Section Adopt(string key, JsonNode? node, string index = "")
    {
        _children.Add(new(node as JsonObject ?? throw Error(key, $"must {(index == "" ? "be an object" : "list objects")}, in braces"), source, $"{path}{key}{index}."));
        return _children[^1];
    }
}

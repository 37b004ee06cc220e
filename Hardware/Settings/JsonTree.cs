using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using SdrStack.Radio;

namespace SdrStack.Hardware.Settings;

/// <summary>Builds nodes from JSON, and remembers the line of each member for messages.</summary>
internal ref struct JsonTree(ReadOnlySpan<byte> utf8, string source, string? unread, bool keepsLines)
{
    public const int Deepest = 32, MostValues = 1_000_000;

    private static readonly ConditionalWeakTable<JsonObject, Lines> Places = [];

    private readonly ReadOnlySpan<byte> _utf8 = utf8;
    private Utf8JsonReader _reader = new(utf8, JsonText.Lenient);
    private int _line = 1, _counted, _values;

    /// <summary>The line of a member, or of its object if it is absent. One that was changed after reading has none.</summary>
    public static int? LineOf(JsonObject members, string key) => !Places.TryGetValue(members, out Lines? lines) ? null
        : !members.TryGetPropertyValue(key, out JsonNode? node) ? lines.Start
        : lines.Members.TryGetValue(key, out (JsonNode? Node, int Line) read) && read.Node == node ? read.Line : null;

    public JsonNode? ReadAll()
    {
        _reader.Read();
        JsonNode? root = Value();
        // It throws if anything but comments follows.
        _reader.Read();
        return root;
    }

    private JsonNode? Value()
    {
        if (++_values > MostValues)
            throw Error($"there are more than {MostValues} values, which is the limit");
        if (_reader.TokenType is JsonTokenType.StartArray or JsonTokenType.StartObject && _reader.CurrentDepth >= Deepest)
            throw Error($"objects and lists are nested more than {Deepest} deep, which is the limit");
        return _reader.TokenType switch
        {
            JsonTokenType.StartObject => Object(),
            JsonTokenType.StartArray => List(),
            JsonTokenType.String => JsonValue.Create(Text(), JsonText.AnyCase),
            _ => JsonValue.Create(JsonElement.ParseValue(ref _reader), JsonText.AnyCase),
        };
    }

    private JsonArray List()
    {
        JsonArray items = new(JsonText.AnyCase);
        while (_reader.Read() && _reader.TokenType != JsonTokenType.EndArray)
            items.Add(Value());
        return items;
    }

    private JsonObject Object()
    {
        (JsonObject members, Lines lines) = (new(JsonText.AnyCase), new(Line(), new(StringComparer.OrdinalIgnoreCase)));
        while (_reader.Read() && _reader.TokenType != JsonTokenType.EndObject)
        {
            (string key, int line) = (Text().Trim(), Line());
            if (lines.Members.TryGetValue(key, out (JsonNode? Node, int Line) first))
                throw Error($"'{Spelling.Short(key)}' is given twice in one object, first on line {first.Line}");
            if (_reader.CurrentDepth == 1 && key.Equals(unread, StringComparison.OrdinalIgnoreCase))
                _reader.Skip();
            else if (_reader.Read())
                lines.Members[key] = (members[key] = Value(), line);
        }

        if (keepsLines)
            Places.Add(members, lines);
        return members;
    }

    private string Text()
    {
        try
        {
            return _reader.GetString()!;
        }
        catch (InvalidOperationException)
        {
            throw Error(@"a \u escape there is only half of a character");
        }
    }

    private int Line()
    {
        _line += _utf8[_counted..(int)_reader.TokenStartIndex].Count((byte)'\n');
        _counted = (int)_reader.TokenStartIndex;
        return _line;
    }

    private BadInputException Error(string complaint) => new($"{source}, line {Line()}: {complaint}");

    private sealed record Lines(int Start, Dictionary<string, (JsonNode? Node, int Line)> Members);
}

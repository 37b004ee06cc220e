using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using SdrStack.Radio;

namespace SdrStack.Hardware.Settings;

/// <summary>JSON as people write it: with comments, trailing commas and keys in any case.</summary>
internal static class JsonText
{
    public static readonly JsonNodeOptions AnyCase = new() { PropertyNameCaseInsensitive = true };

    public static readonly JsonReaderOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <param name="text">One JSON object.</param>
    /// <param name="source">Where it came from, for messages.</param>
    /// <param name="unread">A top-level key whose value may be large, and is not wanted.</param>
    public static JsonObject ParseObject(string text, string source, string? unread = null)
    {
        text = text.TrimEnd('\0', '\x1A');
        if (string.IsNullOrWhiteSpace(text))
            throw new BadInputException($"{source} is empty");
        return Parse(text, source, unread, keepsLines: true) as JsonObject ?? throw new BadInputException($"{source} must hold one JSON object, in braces");
    }

    /// <summary>Any one value, as from a command line.</summary>
    public static JsonNode? Parse(string text, string source) => Parse(text, source, null, keepsLines: false);

    /// <summary>Sets one member of a nested object in valid JSON, and leaves every other character as it was, comments included.</summary>
    /// <param name="text">The document.</param>
    /// <param name="path">The keys that lead to the member. All but the last exist.</param>
    /// <param name="value">Its new value, as JSON.</param>
    public static string WithMember(string text, string[] path, string value)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        Utf8JsonReader reader = new(bytes, Lenient);
        reader.Read();
        foreach (string key in path)
        {
            int inside = (int)reader.BytesConsumed;
            bool empty = true;
            for (; reader.Read() && reader.TokenType == JsonTokenType.PropertyName && !key.Equals(reader.GetString()!.Trim(), StringComparison.OrdinalIgnoreCase); empty = false)
                reader.Skip();
            if (reader.TokenType != JsonTokenType.PropertyName)
                return Splice(inside, inside, $"{Indent(path.Length)}{JsonSerializer.Serialize(key)}: {Indented()}{(empty ? Indent(path.Length - 1) : ",")}");
            reader.Read();
        }

        int start = (int)reader.TokenStartIndex;
        reader.Skip();
        return Splice(start, (int)reader.BytesConsumed, Indented());

        string Indent(int depth) => (text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n") + new string(' ', 2 * depth);
        string Indented() => value.ReplaceLineEndings(Indent(path.Length));
        string Splice(int from, int to, string middle) => Encoding.UTF8.GetString(bytes.AsSpan(0, from)) + middle + Encoding.UTF8.GetString(bytes.AsSpan(to));
    }

    private static JsonNode? Parse(string text, string source, string? unread, bool keepsLines)
    {
        try
        {
            return new JsonTree(Encoding.UTF8.GetBytes(text.Contains('\n', StringComparison.Ordinal) ? text : text.Replace('\r', '\n')), source, unread, keepsLines).ReadAll();
        }
        catch (JsonException error)
        {
            string reason = error.Message.Split(" LineNumber:")[0].TrimEnd('.'), line = text.Split('\n', (int)(error.LineNumber ?? 0) + 2).ElementAtOrDefault((int)(error.LineNumber ?? 0)) ?? "";
            string hint = line.AsSpan().ContainsAny("“”\u00A0") ? "; it holds curly quotes or no-break spaces, which JSON does not allow between values"
                : Quantity.HasComma(line) ? $"; {Quantity.CommaAdvice}" : "";
            throw new BadInputException($"{source}, line {error.LineNumber + 1}: not valid JSON: {reason[..Math.Min(reason.Length, 200)]}{hint}", error);
        }
    }
}

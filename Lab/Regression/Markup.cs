using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace SdrStack.Lab.Regression;

/// <summary>A piece of HTML. Whatever is put into one as an interpolated string is escaped, unless it is such a piece itself.</summary>
[InterpolatedStringHandler]
internal readonly struct Markup(int literalLength, int formattedCount)
{
    private readonly StringBuilder _html = new(literalLength + (16 * formattedCount));

    public static Markup Of(Markup html) => html;

    /// <summary>HTML that is our own.</summary>
    public static Markup Trusted(string html)
    {
        Markup markup = new(html.Length, 0);
        markup.AppendLiteral(html);
        return markup;
    }

    /// <summary>Replaces the characters that neither XML nor HTML can hold.</summary>
    public static string Legal(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => (Rune.IsControl(rune) && rune.Value is not ('\n' or '\t')) || rune.Value is 0xFFFE or 0xFFFF ? Rune.ReplacementChar : rune));

    public void AppendLiteral(string html) => _html.Append(html);

    public void AppendFormatted(object? value, string? format = null)
    {
        if (value is Markup piece)
            _html.Append(piece._html);
        else if (value is IEnumerable<Markup> pieces)
            _html.AppendJoin('\n', pieces);
        else
            _html.Append(WebUtility.HtmlEncode(Legal((value as IFormattable)?.ToString(format, System.Globalization.CultureInfo.InvariantCulture) ?? $"{value}")));
    }

    public override string ToString() => $"{_html}";
}

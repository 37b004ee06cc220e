namespace SdrStack.Hardware.Settings;

/// <summary>Finds what a mistyped word was meant to be.</summary>
internal static class Spelling
{
    private const int Longest = 60;

    public static string? Nearest(string word, IEnumerable<string> known) => known.MinBy(other => (!IsNear(word, other), Distance(word, other)));

    public static bool IsNear(string word, string other) =>
        Distance(word, other) <= Math.Max(1, word.Length / 3) || (word.Length > 1 && other.StartsWith(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>A user's text, cut to fit in a message.</summary>
    public static string Short(string text) => text.Length <= Longest ? text : $"{text[..Longest]}…";

    // Letters added, dropped or changed, and neighbours swapped, whatever their case.
    private static int Distance(string a, string b)
    {
        (a, b) = (Short(a).ToUpperInvariant(), Short(b).ToUpperInvariant());
        int[] older = [], last = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int[] row = new int[b.Length + 1];
            row[0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(Math.Min(row[j - 1], last[j]) + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    row[j] = Math.Min(row[j], older[j - 2] + 1);
            }

            (older, last) = (last, row);
        }

        return last[^1];
    }
}

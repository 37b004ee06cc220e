using System.Globalization;
using SdrStack.Radio;

namespace SdrStack.Lab.Sweeps;

/// <summary>One of several runs that share an experiment's points among them, counted from 1.</summary>
internal readonly record struct Shard(int Number, int Count)
{
    private const int Most = 100_000;

    public static Shard Parse(string text) =>
        text.Split('/').Select(part => int.TryParse(part, CultureInfo.InvariantCulture, out int value) ? value : 0).ToArray() is [> 0 and int number, <= Most and int count] && number <= count
            ? new(number, count) : throw new BadInputException($"'{text}' is no shard; write i/n, with i from 1 to n and n at most {Most}, such as 2/8");

    /// <summary>The points are dealt out, and each deal starts one further on, so that no shard gets the slow end of every curve.</summary>
    public bool Owns(int point) => (point + (point / Count)) % Count == Number - 1;

    public override string ToString() => $"{Number}/{Count}";
}

using System.CommandLine;
using SdrStack.Air.Lte;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Lte;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

internal static class MasksCommand
{
    public static Command Create(Output output)
    {
        Argument<string[]> masks = new("MASK") { Description = "Three masks of 16 binary digits; by default LTE's own", Arity = ArgumentArity.ZeroOrMore };
        Option<string> Text(string name, string helpName, string description) => new(name) { HelpName = helpName, Description = description };
        Option<string> partition = Text("--partition", "A,B,C", "Build a set from three parts, as in 6,5,5");
        Option<string> insert = Text("--insert", "PLACES", "Build a set by inserting bits into an alternating pattern, as in 4,13");
        Option<string> search = Text("--search", "plain|coded", "Find the best set before or after coding").AcceptOnlyFromAmong("plain", "coded");
        (Option<string> permute, Option<string> scramble) = (Text("--permute", "PLACES", "Then reorder each mask's 16 places"), Text("--scramble", "MASK", "Then add this to each mask"));
        return new Command("masks", "Judge or design a set of LTE antenna masks") { masks, partition, insert, search, permute, scramble }.Does(parsed =>
        {
            int[]? Numbers(Option<string> option) => parsed.GetValue(option)?.Split(',', '-')
                .Select(text => (int)Math.Min(Quantity.ParseWhole(text) ?? throw new BadInputException($"{option.Name}: '{text}' is not a whole number"), int.MaxValue)).ToArray();
            MaskSet?[] sources =
            [
                (parsed.GetValue(masks) ?? []).Select(MaskDesign.Parse).ToArray() switch
                {
                    [] => null,
                    [ushort one, ushort two, ushort four] => new(one, two, four),
                    _ => throw new BadInputException("give three masks: those for one, two and four ports"),
                },
                Numbers(partition) is int[] parts ? MaskDesign.Partition(parts) : null,
                Numbers(insert) is int[] places ? MaskDesign.Insert(places) : null,
                parsed.GetValue(search) is string kind ? MaskDesign.Search(kind == "coded") : null,
            ];
            if (sources.Count(source => source is not null) > 1)
                throw new BadInputException("give only one of: three masks, --partition, --insert and --search");
            MaskSet set = sources.OfType<MaskSet>().FirstOrDefault(MaskSet.Standard);
            set = Numbers(permute) is int[] order ? MaskDesign.Permute(set, order) : set;
            MaskReport report = MaskDesign.Judge(MaskDesign.Scramble(set, parsed.GetValue(scramble) is string with ? MaskDesign.Parse(with) : default));
            output.Result(report, () => output.Table(["ports", "mask"], report.Masks.Select((mask, index) => new[] { $"{1 << index}", mask })
                .Concat([["distances", string.Join('-', report.Distances)], ["after coding", string.Join('-', report.CodedDistances)], ["bit diversity", $"{report.Diversity}"]])));
            return ExitStatus.Done;
        });
    }
}

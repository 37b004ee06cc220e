using System.CommandLine;
using SdrStack.Air.Hopping;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Hopping;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

internal static class HopCommand
{
    private const int DefaultHops = 32, DefaultPorts = 4;

    public static Command Create(Output output)
    {
        Option<long?> seed = Usage.Whole(
            "--seed", "The register's first state: 20 bits and not 0, in decimal or after 0x", 1, HopPermutation.MaxSeed, $"a seed has {HopPermutation.SeedBits} bits, up to 0x{HopPermutation.MaxSeed:X}, and is never 0");
        Option<long?> size = Usage.Whole("--size", $"How many places, up to {HopPermutation.MaxSize}", 1, HopPermutation.MaxSize);
        Option<string> plot = Usage.File("--plot", "Draw the pattern in time and frequency, as .png or .svg");
        Option<long?> hops = Usage.Whole("--hops", $"How many hops to draw; by default {DefaultHops}", 1, 512);
        Option<long?> ports = Usage.Whole("--ports", $"How many hop ports to draw; by default {DefaultPorts}", 1, HopPicture.MostPorts);
        seed.Required = size.Required = true;
        return new Command("hop", "Print a hop permutation, or draw a pattern") { seed, size, plot, hops, ports }.Does(parsed =>
        {
            int state = (int)parsed.GetValue(seed)!.Value;
            int[] places = new int[parsed.GetValue(size)!.Value];
            HopPermutation.Fill(state, places);
            if (parsed.GetValue(plot) is string path)
                Draw(path, state, places.Length, (int?)parsed.GetValue(hops), (int?)parsed.GetValue(ports));
            else if ((parsed.GetValue(hops) ?? parsed.GetValue(ports)) is not null)
                throw new BadInputException("--hops and --ports say what to draw; give --plot FILE too");
            output.Result(new { Seed = state, Size = places.Length, Permutation = places }, () => output.Line(string.Join(' ', places)));
            return ExitStatus.Done;
        });
    }

    private static void Draw(string path, int seed, int size, int? hops, int? ports)
    {
        if (ports > size)
            throw new BadInputException($"--ports {ports} is more than --size, {size}");
        SweepPlot.RequireFormat(path);
        using OutputFile file = new(path);
        file.Stream.Write(HopPicture.Draw(seed, size, hops ?? DefaultHops, ports ?? Math.Min(DefaultPorts, size), file.Path));
        file.Commit();
    }
}

using System.CommandLine;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

/// <summary>The options that put IP traffic on a link.</summary>
internal sealed class TunArguments
{
    private readonly Option<string> _name = new("--tun") { Description = "Carry IP packets through a Linux TUN interface; by default sdr-base or sdr-handset0", HelpName = "NAME", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string> _address = new("--tun-address") { Description = "Its address, or none; by default 10.45.0.1/24 at the base station and 10.45.0.2/24 upwards at handsets", HelpName = "IPV4/PREFIX" };

    public TunArguments(Command command)
    {
        command.Add(_name);
        command.Add(_address);
    }

    /// <param name="parsed">The command line.</param>
    /// <param name="run">Gets the interface, if one is asked for.</param>
    /// <param name="handset">Its number, or null at the base station.</param>
    public RunOptions AddTo(ParseResult parsed, RunOptions run, int? handset)
    {
        string? address = parsed.GetValue(_address)?.Trim();
        if (parsed.GetResult(_name) is null)
            return address is null ? run : throw new BadInputException("--tun-address needs --tun");
        if (run.HasFiles)
            throw new BadInputException("--tun cannot be used with --send or --receive: the link carries packets or a file");
        return run with { Tun = new(parsed.GetValue(_name) ?? (handset is null ? "sdr-base" : $"sdr-handset{handset}"), Parse(address ?? $"10.45.0.{handset + 2 ?? 1}/24")) };
    }

    private static (IPAddress, int)? Parse(string text)
    {
        string[] parts = text.Split('/');
        return text.Equals("none", StringComparison.OrdinalIgnoreCase) ? null
            : parts.Length <= 2 && IPAddress.TryParse(parts[0], out IPAddress? address) && address.AddressFamily == AddressFamily.InterNetwork && $"{address}" == parts[0]
                && int.TryParse(parts.ElementAtOrDefault(1) ?? "24", CultureInfo.InvariantCulture, out int prefix) && prefix is >= 1 and <= 32 ? (address, prefix)
            : throw new BadInputException($"--tun-address {text}: write an IPv4 address and a prefix length, such as 10.45.0.1/24, or none; 'ip address add' gives it others");
    }
}

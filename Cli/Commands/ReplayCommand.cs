using System.CommandLine;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Flights;

namespace SdrStack.Cli.Commands;

/// <summary>Replays what the flight recorder saved.</summary>
internal static class ReplayCommand
{
    public static Command Create(Output output)
    {
        Argument<string> flight = new("FLIGHT") { Description = "A folder that the flight recorder made, or any file in it" };
        Option<string> pcap = Usage.File("--pcap", "Capture the blocks, for Wireshark");
        return new Command("replay", "Play a failed run's recordings through the receivers again") { flight, pcap }.Does(parsed =>
        {
            var note = FlightNote.Read(parsed.GetRequiredValue(flight));
            OutputFile.RequireDistinct([parsed.GetValue(pcap), .. Directory.GetFiles(note.Folder).Where(file => SigMf.Names(file) || Path.GetFileName(file) == FlightNote.FileName)]);
            return RunPrinter.Print(output, [FlightReplay.Run(note, new() { Pcap = parsed.GetValue(pcap), Stop = output.Stop })]);
        });
    }
}

using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using NLog;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Cli.Commands;

/// <summary>Prints what a recording holds, as it is decoded.</summary>
internal sealed class DecodeCommand(Output output, Utf8JsonWriter? json, PcapWriter? pcap, bool listBlocks, DecodeHints hints)
{
    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    public static Command Create(Output output)
    {
        Argument<string> file = new("FILE") { Description = "A SigMF recording or archive, a WAV file, or raw samples; - for standard input" };
        Option<string> air = new("--air") { Description = $"What to look for: {AirInterfaces.Names}", HelpName = "NAME", DefaultValueFactory = _ => AirInterfaces.All[0].Name };
        (Option<double?> rate, Option<SampleFormat?> format) = (Usage.Rate("The sample rate of a raw file"), Usage.Format("The samples of a raw file, if its extension does not say"));
        (Option<double?> frequency, Option<string> capture) = (Usage.Frequency("The centre of a raw file, to name channels"), Usage.File("--pcap", "Write the blocks, for Wireshark"));
        Option<bool> blocks = new("--blocks") { Description = "List every block; JSON always does" };
        Option<long?> rnti = Usage.Whole("--rnti", "LTE: also decode this handset's blocks; decimal or 0x", 1, 0xFFFF);
        (Option<long?> tdd, Option<long?> special) = (Usage.Whole("--tdd-config", "LTE: used instead of SIB1's", 0, 6), Usage.Whole("--special-subframe", "LTE: goes with --tdd-config", 0, 8));
        Command command = new("decode", "Find the cells in a recording and print what decodes, or why nothing does") { file, air, rate, format, frequency, capture, blocks, rnti, tdd, special };
        return command.Does(parsed =>
        {
            DecodeHints hints = new((int?)parsed.GetValue(rnti), (int?)parsed.GetValue(tdd), (int?)parsed.GetValue(special));
            if (hints is { TddConfig: null, SpecialSubframe: not null })
                throw new BadInputException("--special-subframe needs --tdd-config");
            IAirInterface kind = AirInterfaces.Find(parsed.GetRequiredValue(air));
            string path = parsed.GetRequiredValue(file);
            using var recording = Recording.Open(path, new(parsed.GetValue(rate), parsed.GetValue(format), parsed.GetValue(frequency)), output.Stop);
            OutputFile.RequireDistinct(recording.Parts[0].Info.DataPath, SigMf.Paths(path).Meta, parsed.GetValue(capture));
            using PcapWriter? pcap = parsed.GetValue(capture) is string name ? new(name) : null;
            Survey[] surveys = [.. recording.Parts.Select(part => Survey.Of(part, kind, output.Stop))];
            using Utf8JsonWriter? json = output.IsJson ? output.OpenJson() : null;
            new DecodeCommand(output, json, pcap, parsed.GetValue(blocks), hints).Print(recording, surveys, kind.Antennas);
            if (surveys.All(survey => survey.Cells.Count == 0))
                return ExitStatus.Failed;
            pcap?.Commit();
            return ExitStatus.Done;
        });
    }

    public static void Print(Output output, CellReport cell)
    {
        foreach ((int index, string line) in cell.Lines.Index())
            output.Line(index == 0 ? line : $"  {line}");
    }

    private void Print(Recording recording, Survey[] surveys, int antennas)
    {
        foreach (IqReader part in json is null ? recording.Parts : [])
        {
            string centre = recording.Parts.Count > 1 && part.FrequencyHz is double hz ? $", around {Quantity.Hertz(hz)}" : "";
            output.Line($"{part.Info.DataPath}: {part.Length / part.SampleRate:0.###} s of {part.Info.Format.Name} at {Quantity.Rate(part.SampleRate)}{centre}");
        }

        // Each part's cells come strongest first already. A part with none is no fault if another has some.
        Survey[] found = [.. surveys.Where(survey => survey.Cells.Count > 0)];
        IEnumerable<IFoundCell> cells = found is [Survey only] ? only.Cells : found.SelectMany(survey => survey.Cells).OrderByDescending(cell => cell.Snr);
        json?.WriteStartObject();
        json?.WriteNumber("sampleRate", recording.Parts[0].SampleRate);
        json?.WriteNumber("seconds", surveys.Sum(survey => survey.Signal.Seconds));
        json?.WriteStartArray("cells");
        string[] faults = [.. (found.Length > 0 ? found : [surveys.MaxBy(survey => survey.Signal.Seconds)!]).SelectMany(survey => survey.Faults).Concat(cells.Select(Print).OfType<string>()).Distinct()];
        json?.WriteEndArray();

        long notFinite = surveys.Sum(survey => survey.Signal.NotFinite);
        List<string> warnings = [.. recording.Warnings];
        if (recording.Parts.Max(part => part.Info.Channels) is int channels && channels > antennas)
            warnings.Add($"the recording has {channels} channels, of which only the first {(antennas == 1 ? "was" : $"{antennas} were")} read");
        if (notFinite > 0)
            warnings.Add($"{notFinite} samples are not finite (NaN or infinite), and were taken as zero");
        foreach (string warning in warnings.Concat(found.Length > 0 ? faults : []))
            Log.Warn(warning);
        if (faults.Length > 0)
            json?.WriteString("diagnosis", string.Join("; ", faults));
        json?.WritePropertyName("warnings");
        if (json is not null)
            JsonSerializer.Serialize(json, warnings);
        json?.WriteEndObject();
        json?.Flush();
        output.Line(json is null && found.Length == 0 ? $"Nothing decoded: {faults[0]}." : "");
    }

    private string? Print(IFoundCell cell)
    {
        json?.WriteStartObject();
        json?.WriteStartArray("blocks");
        CellReport report = cell.Decode(hints, Print);
        json?.WriteEndArray();
        if (json is null)
        {
            Print(output, report);
            return report.Warning;
        }

        foreach ((string name, JsonNode? value) in report.Figures)
        {
            json.WritePropertyName(name);
            json.WriteRawValue(value?.ToJsonString() ?? "null");
        }

        json.WriteEndObject();
        return report.Warning;
    }

    private void Print(DecodedBlock block)
    {
        pcap?.Write(block.Seconds, block.Packet);
        if (json is not null)
            block.WriteTo(json);
        else if (listBlocks)
            output.Line(block.Line);
        if (json?.BytesPending > 1 << 16)
            json.Flush();
    }
}

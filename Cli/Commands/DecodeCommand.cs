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
        Argument<string> file = new("FILE") { Description = "A SigMF recording, or raw samples" };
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
            using var reader = IqReader.Open(path, parsed.GetValue(rate), parsed.GetValue(format), parsed.GetValue(frequency));
            OutputFile.RequireDistinct(reader.Info.DataPath, SigMf.Paths(path).Meta, parsed.GetValue(capture));
            using PcapWriter? pcap = parsed.GetValue(capture) is string name ? new(name) : null;
            var survey = Survey.Of(reader, kind, output.Stop);
            using Utf8JsonWriter? json = output.IsJson ? output.OpenJson() : null;
            new DecodeCommand(output, json, pcap, parsed.GetValue(blocks), hints).Print(reader, survey);
            if (survey.Cells.Count == 0)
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

    private void Print(IqReader reader, Survey survey)
    {
        if (json is null)
            output.Line($"{reader.Info.DataPath}: {survey.Signal.Seconds:0.###} s of {reader.Info.Format.Name} at {Quantity.Rate(reader.SampleRate)}");
        json?.WriteStartObject();
        json?.WriteNumber("sampleRate", reader.SampleRate);
        json?.WriteNumber("seconds", survey.Signal.Seconds);
        json?.WriteStartArray("cells");
        string[] faults = [.. survey.Faults, .. survey.Cells.Select(Print).OfType<string>()];
        json?.WriteEndArray();

        string[] warnings = [.. new[]
        {
            reader.SpareBytes > 0 ? $"the recording is cut off in the middle of a sample; its last {reader.SpareBytes} bytes were left out" : null,
            survey.Signal.NotFinite > 0 ? $"{survey.Signal.NotFinite} samples are not finite (NaN or infinite), and were taken as zero" : null,
            reader.Info.Channels > 1 ? $"the recording has {reader.Info.Channels} channels, of which only the first was read" : null,
        }.OfType<string>()];
        foreach (string warning in warnings.Concat(survey.Cells.Count > 0 ? faults : []))
            Log.Warn(warning);
        if (faults.Length > 0)
            json?.WriteString("diagnosis", string.Join("; ", faults));
        json?.WritePropertyName("warnings");
        if (json is not null)
            JsonSerializer.Serialize(json, warnings);
        json?.WriteEndObject();
        json?.Flush();
        output.Line(json is null && survey.Cells.Count == 0 ? $"Nothing decoded: {faults[0]}." : "");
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
            block.Json?.WriteTo(json);
        else if (listBlocks)
            output.Line(block.Line);
        if (json?.BytesPending > 1 << 16)
            json.Flush();
    }
}

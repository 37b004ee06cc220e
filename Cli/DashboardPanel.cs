using SdrStack.Hardware.Settings;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace SdrStack.Cli;

/// <summary>What the terminal shows of a frame. With one handset it fits 80 by 24.</summary>
internal static class DashboardPanel
{
    private const int Margin = 30, SpectrumRows = 3;

    public static IRenderable Draw(LiveFrame frame, int width, bool unicode)
    {
        (RunReport report, string bars, int columns) = (frame.Report, unicode ? " ▁▂▃▄▅▆▇█" : " ..::||##", Math.Clamp(width - Margin - 1, 8, 128));
        List<IRenderable> lines = [];
        void Add(string text, Style? style = null) => lines.Add(new Text(Output.Printable(text) is var line && line.Length >= width ? line[..Math.Max(0, width - 1)] : line, style));
        string Bars(IEnumerable<double> shares) => string.Concat(shares.Select(share => bars[(int)Math.Ceiling(8 * Math.Clamp(share, 0, 1))]));
        string History(double[] values, double least) => values.TakeLast(columns).ToArray() is var shown && shown.Append(least).Max() is var most ? Bars(shown.Select(value => value / most)) : "";

        Add($"{report.Scenario}: {report.Cell}", new(decoration: Decoration.Bold));
        Add($"{frame.Seconds:0.0} s of air time, {report.Radio.SamplesLost} samples lost, late {report.Radio.Late} times. Ctrl+C ends the run.");
        foreach (DirectionView direction in frame.Directions)
        {
            Style colour = new(direction.Name == "uplink" ? Color.Orange1 : Color.DodgerBlue1);
            Add(" ");
            Add($"{$"{direction.Name,-9}{direction.ThroughputBps.LastOrDefault() / 1000,12:0.0} kbit/s",-Margin}{History(direction.ThroughputBps, 1)}", colour);
            Add($"{$"  blocks lost{100 * direction.BlockErrorRate.LastOrDefault(),8:0.0} %",-Margin}{History(direction.BlockErrorRate, 0.1)}", colour);
            if (direction.Receiver is not { SpectrumDb.Length: > 0 } receiver)
                continue;
            double[] levels = [.. Enumerable.Range(0, columns).Select(column =>
                (double)receiver.SpectrumDb[(column * receiver.SpectrumDb.Length / columns)..((column + 1) * receiver.SpectrumDb.Length / columns)].Max())];
            (double high, double low) = (levels.Max(), Math.Min(levels.Min() - 1, levels.Max() - 20));
            string[] captions =
            [
                $"  EVM{receiver.EvmPercent,16:0.0} %", $"  peak{high,15:0} dBFS", $"  {Quantity.Hertz(receiver.FrequencyHz)}, {receiver.SampleRate / 1e6:0.0} MHz wide",
            ];
            for (int row = 0; row < SpectrumRows; row++)
                Add($"{captions[row],-Margin}{Bars(levels.Select(level => (SpectrumRows * (level - low) / (high - low)) - (SpectrumRows - 1 - row)))}", colour);
        }

        Add(" ");
        Add($"{"handset",7}{"SNR (dB)",11}{"offset (Hz)",14}{"bytes down",14}{"bytes up",14}{"connections",14}", new(decoration: Decoration.Dim));
        foreach (HandsetReport handset in report.Handsets)
        {
            string Figure(string key, int digits) => handset.Figures.TryGetValue(key, out double value) ? $"{Math.Round(value, digits) + 0}" : "-";
            Add($"{handset.Number,7}{Figure("snrDb", 1),11}{Figure("cfoHz", 0),14}{handset.Downlink.BytesDelivered,14}{handset.Uplink.BytesDelivered,14}{Figure("connections", 0),14}");
        }

        Add(frame.Events.LastOrDefault() ?? " ", new(decoration: Decoration.Dim));
        return new Rows(lines);
    }
}

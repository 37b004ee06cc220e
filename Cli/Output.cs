using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using NLog;
using Spectre.Console;

namespace SdrStack.Cli;

/// <summary>Where a command's results go. Standard output holds results alone; logs and progress go to standard error.</summary>
internal sealed class Output(Stream stream, TextWriter errors, CancellationToken stop) : IDisposable
{
    private static readonly JsonSerializerOptions Style = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static Option<bool> Json { get; } = new("--json") { Description = "Print one JSON document", Recursive = true };

    public static Option<bool> Verbose { get; } = new("--verbose") { Description = "Log more, drivers' messages included", Recursive = true };

    /// <summary>Takes the log's lines while something else is drawing on the terminal.</summary>
    public static Action<string>? LogDiversion { get; set; }

    public bool HasTerminal => errors == Console.Error && !Console.IsErrorRedirected;

    public bool IsJson { get; set; }

    public TextWriter Text { get; } = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };

    /// <summary>Set by Ctrl+C.</summary>
    public CancellationToken Stop => stop;

    public static void StartLog(TextWriter errors, bool verbose) => LogManager.Setup().LoadConfiguration(log => log.ForLogger(verbose ? LogLevel.Debug : LogLevel.Info)
        .WriteToMethodCall((entry, _) => (LogDiversion ?? errors.WriteLine)(Printable($"{(entry.Level >= LogLevel.Warn ? "warning: " : "")}{entry.FormattedMessage}"))));

    /// <summary>Prints a result as JSON, or else for people.</summary>
    public void Result<T>(T result, Action forPeople)
    {
        if (IsJson)
            Text.WriteLine(JsonSerializer.Serialize(result, Style));
        else
            forPeople();
        Text.Flush();
    }

    /// <summary>For a document that is too large to hold.</summary>
    public Utf8JsonWriter OpenJson() => new(stream, new() { Indented = true, Encoder = Style.Encoder });

    public void Line(string line = "") => Text.WriteLine(Printable(line));

    /// <summary>A line on standard error.</summary>
    public void Note(string line) => errors.WriteLine(Printable(line));

    /// <summary>The first column is aligned to the left and the others to the right.</summary>
    public void Table(string[] headings, IEnumerable<string[]> rows)
    {
        Table table = new() { Border = TableBorder.None };
        foreach ((int index, string heading) in headings.Index())
            table.AddColumn(new TableColumn(new Text(heading)) { Alignment = index > 0 ? Justify.Right : Justify.Left, Padding = new(0, 0, 3, 0), NoWrap = true });
        foreach (string[] row in rows)
            table.AddRow(row.Select(cell => new Text(Printable(cell))));
        using StringWriter drawn = new();
        IAnsiConsole console = AnsiConsole.Create(new() { Ansi = AnsiSupport.No, ColorSystem = ColorSystemSupport.NoColors, Out = new AnsiConsoleOutput(drawn), Enrichment = new() { UseDefaultEnrichers = false } });
        console.Profile.Width = 200;
        console.Write(table);
        foreach (string line in drawn.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries))
            Line($"  {line.TrimEnd()}");
    }

    /// <summary>Runs work that tells how far each of its parts is: with bars on a terminal, and a line for each part elsewhere.</summary>
    public T WithProgress<T>(Func<Action<string, double>, T> work)
    {
        if (!HasTerminal)
        {
            Dictionary<string, int> quarters = [];
            return work((name, done) =>
            {
                if ((int)(4 * done) > quarters.GetValueOrDefault(name))
                    errors.WriteLine(Printable($"{name}: {25 * (quarters[name] = (int)(4 * done))}%"));
            });
        }

        return AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(errors) }).Progress().AutoClear(true).Start(context =>
        {
            Dictionary<string, ProgressTask> bars = [];
            return work((name, done) => (bars[name] = bars.GetValueOrDefault(name) ?? context.AddTask(Markup.Escape(name), maxValue: 1)).Value = done);
        });
    }

    public ExitStatus Fail(ExitStatus status, string message)
    {
        if (status == ExitStatus.Failed)
            Result(new { Passed = false, Problems = (string[])[message] }, () => { });
        return Explain(status, message);
    }

    /// <summary>Says why a command did not succeed, when its result has been printed already.</summary>
    public ExitStatus Explain(ExitStatus status, string message)
    {
        errors.WriteLine(Printable($"sdrstack: {message}"));
        return status;
    }

    public void Dispose() => Text.Dispose();

    // Names come from users' files and from drivers, and must not steer a terminal or break a line.
    public static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));
}

using System.Text;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using static SdrStack.Lab.Regression.Markup;

namespace SdrStack.Lab.Regression;

/// <summary>A suite as one page that needs no other file and runs no script. Each scenario is drawn once, however often the page is written.</summary>
internal sealed class HtmlReport
{
    private const string Style = """
        body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 1380px; margin: 0 auto; padding: 16px 24px; overflow-wrap: anywhere; }
        h1 { margin-bottom: 4px; } h2 { margin: 0 0 4px; } p { margin: 4px 0; } section { border-top: 1px solid #d5dae1; margin-top: 24px; padding-top: 16px; }
        table { border-collapse: collapse; margin: 12px 0; font-variant-numeric: tabular-nums; } th, td { padding: 3px 18px 3px 0; text-align: right; border-bottom: 1px solid #e8ebef; }
        th { color: #566070; font-weight: 500; } th:nth-child(-n+2), td:nth-child(-n+2) { text-align: left; } a { color: #1558b0; }
        .Passed { color: #166b34; } .Failed, .Error { color: #b3261e; font-weight: 600; } .Skipped, .quiet { color: #566070; }
        .plots { display: flex; flex-wrap: wrap; gap: 4px; align-items: flex-start; } img { max-height: 220px; max-width: 100%; }
        pre { background: #f3f5f7; padding: 8px 12px; white-space: pre-wrap; } summary { cursor: pointer; color: #566070; }
        """;

    private readonly Dictionary<CaseReport, Markup> _plots = new(ReferenceEqualityComparer.Instance);

    public byte[] Render(SuiteReport suite) => Encoding.UTF8.GetBytes(Of($"""
        <!doctype html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
        <title>SdrStack: {suite.Tally}</title>
        <style>{Trusted(Style)}</style>
        </head>
        <body>
        <h1 class="{(suite.Passed ? CaseOutcome.Passed : CaseOutcome.Failed)}">{suite.Tally}{(suite.IsComplete ? "" : "; the suite has not run to its end")}</h1>
        <p class="quiet">SdrStack {suite.Release} · {suite.Setup} · started {suite.Started:yyyy-MM-dd HH:mm:ss} UTC · took {suite.Cases.Sum(each => each.WallSeconds):0} s</p>
        <table>
        <tr><th>Scenario<th>Result<th>Down (kbit/s)<th>Up (kbit/s)<th>Blocks lost down<th>Blocks lost up<th>EVM down (%)<th>EVM up (%)<th>Connected (s)</tr>
        {suite.Cases.Select(Row)}
        </table>
        {suite.Cases.Select(Section)}
        </body>
        </html>

        """).ToString());

    private static Markup Row(CaseReport result, int index)
    {
        IEnumerable<Markup> Cells(Func<string, Metric> metric, double scale, string format) => Metric.Directions.Select(direction => Cell(metric(direction), scale, format));
        Markup Cell(Metric metric, double scale, string format) =>
            Of($"<td>{(result.Run is null ? null : scale * metric.Worst(result.Run, false))?.ToString(format, System.Globalization.CultureInfo.InvariantCulture)}");
        return Of($"""
            <tr><td><a href="#case{index}">{result.Scenario}</a><td class="{result.Outcome}">{result.Outcome}
            {Cells(Metric.Throughput, 0.001, "0.00")}{Cells(Metric.BlockErrorRate, 1, "0.0%")}{Cells(Metric.Evm, 1, "0.0")}{Cell(Metric.Acquisition, 1, "0.000")}</tr>
            """);
    }

    private static Markup Checks(CaseReport result)
    {
        static string Number(double? value) => value is double number ? $"{Spread.Round(number):0.######}" : "not measured";
        static Markup Line(string name, string against, string measured, bool isLeast, double? bound, bool failed) => Of($"""
            <tr><td>{name}<td>{against}<td>{measured}<td>at {(isLeast ? "least" : "most")} {bound:0.######}<td class="{(failed ? CaseOutcome.Failed : CaseOutcome.Passed)}">{(failed ? "Failed" : "Passed")}</tr>
            """);
        Markup[] lines =
        [
            .. (result.Run?.Checks ?? []).Select(check => Line(check.Name, "the scenario", Number(check.Measured), check.Min is not null, check.Min ?? check.Max, check.Failure is not null)),
            .. (result.Baseline ?? []).Select(each =>
                Line(each.Name, $"the baseline, {Number(each.Baseline.Mean)} ± {Number(each.Baseline.Deviation)}", string.Join(", ", each.Measured.Select(Number)), each.Limit.IsLeast, each.Bound, each.IsWorse)),
        ];
        return lines.Length == 0 ? default : Of($"<table><tr><th>Metric<th>Against<th>Measured<th>Limit<th>Result</tr>{lines}</table>");
    }

    private Markup Section(CaseReport result, int index) => Of($"""
        <section id="case{index}">
        <h2>{result.Scenario} <small class="{result.Outcome}">{result.Outcome}</small></h2>
        <p>{result.Description}</p>
        <p class="quiet">{string.Join(" · ", new[] { result.File, result.Run?.Cell, result.Run is RunReport run ? $"seed {run.Seed} · {run.AirSeconds:0.##} s of air time · {run.Radio.Describe()}" : null, result.Note }.OfType<string>())}</p>
        {result.Problems.Select(problem => Of($"""<p class="{result.Outcome}">{problem}.</p>"""))}
        {(result.Run?.Flight is FlightReport flight ? Of($"<p>The flight recorder saved what the receivers heard. To replay it:</p><pre>{flight.Replay}</pre>") : default)}
        {Checks(result)}
        <div class="plots">{Plots(result)}</div>
        <details><summary>Settings</summary><pre>{result.Settings.ToJsonString(Documents.Style)}</pre></details>
        </section>
        """);

    private Markup Plots(CaseReport result) => result.View is null ? default : _plots.TryGetValue(result, out Markup drawn) ? drawn
        : _plots[result] = Of($"{RunPlots.Draw(result.View).Select(plot => Of($"""<img alt="{plot.Title}" src="data:image/png;base64,{Trusted(Convert.ToBase64String(plot.Png))}">"""))}");
}

using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Xml;
using System.Xml.Linq;
using SdrStack.Lab.Runs;

namespace SdrStack.Lab.Regression;

/// <summary>A suite as JUnit XML, with one test case for each scenario.</summary>
internal static class JUnitReport
{
    public static byte[] Render(SuiteReport suite)
    {
        XAttribute[] totals =
        [
            new("tests", suite.Cases.Count), new("failures", suite.Count(CaseOutcome.Failed)), new("errors", suite.Count(CaseOutcome.Error)), new("skipped", suite.Count(CaseOutcome.Skipped)),
            new("time", Math.Round(suite.Cases.Sum(each => each.WallSeconds), 3)),
        ];
        XElement root = new("testsuites", Text("name", "sdrstack regress"), totals, new XElement(
            "testsuite", Text("name", $"SdrStack, {suite.Setup}"), totals, Text("timestamp", suite.Started.ToString("s", CultureInfo.InvariantCulture)),
            Properties(("version", suite.Release), ("setup", suite.Setup)), suite.Cases.Select(each => Case(suite, each))));
        using MemoryStream bytes = new();
        using (var writer = XmlWriter.Create(bytes, new() { Indent = true, Encoding = new UTF8Encoding(false), NewLineChars = "\n" }))
            root.Save(writer);
        return [.. bytes.ToArray(), (byte)'\n'];
    }

    private static XElement Case(SuiteReport suite, CaseReport result)
    {
        string? kind = result.Outcome switch { CaseOutcome.Failed => "failure", CaseOutcome.Error => "error", CaseOutcome.Skipped => "skipped", _ => null };
        string details = string.Join('\n', result.Problems.Concat(result.Run?.Flight is FlightReport flight ? [$"Replay: {flight.Replay}"] : []));
        return new(
            "testcase", Text("name", result.Scenario), Text("classname", $"sdrstack.{$"{result.Settings["air"]}".Trim().ToLowerInvariant()}"), Text("file", result.File), new XAttribute("time", result.WallSeconds),
            Properties(
                ("version", suite.Release), ("seed", $"{result.Run?.Seed}"), ("settings", result.Settings.ToJsonString()), ("radio", result.Run?.Radio.Describe() ?? suite.Setup),
                ("note", result.Note), ("replay", result.Run?.Flight?.Replay)),
            kind is null ? null : new XElement(kind, Text("message", string.Join("; ", result.Problems)), Markup.Legal(details)),
            result.Run is null ? null : new XElement("system-out", Markup.Legal(JsonSerializer.Serialize(new { result.Run, result.Baseline }, Documents.Style))));
    }

    private static XElement Properties(params (string Name, string? Value)[] properties) =>
        new("properties", properties.Where(property => property.Value is [_, ..]).Select(property => new XElement("property", Text("name", property.Name), Text("value", property.Value!))));

    private static XAttribute Text(string name, string value) => new(name, Markup.Legal(value));
}

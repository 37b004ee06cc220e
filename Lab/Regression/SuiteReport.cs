using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;

namespace SdrStack.Lab.Regression;

internal enum CaseOutcome
{
    [JsonStringEnumMemberName("passed")]
    Passed,

    [JsonStringEnumMemberName("failed")]
    Failed,

    /// <summary>A radio or a file failed, so the scenario was not judged.</summary>
    [JsonStringEnumMemberName("error")]
    Error,

    /// <summary>It did not run to its end.</summary>
    [JsonStringEnumMemberName("skipped")]
    Skipped,
}

/// <summary>What became of one scenario of a suite.</summary>
/// <param name="Scenario">Its name.</param>
/// <param name="File">Where it came from.</param>
/// <param name="Settings">All of it, as it ran.</param>
internal sealed record CaseReport(string Scenario, string File, [property: JsonPropertyOrder(1)] JsonObject Settings)
{
    public string? Description { get; init; }

    [JsonConverter(typeof(JsonStringEnumConverter<CaseOutcome>))]
    public CaseOutcome Outcome { get; init; } = CaseOutcome.Skipped;

    /// <summary>Why it did not pass.</summary>
    public IReadOnlyList<string> Problems { get; init; } = [];

    /// <summary>Anything else to know, such as that it has no baseline.</summary>
    public string? Note { get; init; }

    public double WallSeconds { get; init; }

    public RunReport? Run { get; init; }

    public IReadOnlyList<Comparison>? Baseline { get; init; }

    /// <summary>The receivers and the rates as the run ended, for plots.</summary>
    [JsonIgnore]
    public LiveFrame? View { get; init; }

    /// <summary>Whether an error was a radio's.</summary>
    [JsonIgnore]
    public bool IsRadioFault { get; init; }
}

/// <summary>The result of a suite, or of as much of it as has run.</summary>
/// <param name="Setup">"simulated", or the radios' names.</param>
/// <param name="Started">In UTC.</param>
/// <param name="Cases">Every scenario.</param>
/// <param name="IsComplete">Whether it has run to its end.</param>
internal sealed record SuiteReport(string Setup, DateTime Started, IReadOnlyList<CaseReport> Cases, [property: JsonPropertyName("complete")] bool IsComplete)
{
    [JsonPropertyOrder(-1)]
    public bool Passed => IsComplete && Count(CaseOutcome.Passed) > 0 && Count(CaseOutcome.Failed) + Count(CaseOutcome.Error) == 0;

    [JsonPropertyOrder(-1)]
    public string Release { get; } = Documents.Release;

    [JsonIgnore]
    public string Tally => $"{Count(CaseOutcome.Passed)} passed, {Count(CaseOutcome.Failed) + Count(CaseOutcome.Error)} failed, {Count(CaseOutcome.Skipped)} skipped";

    public int Count(CaseOutcome outcome) => Cases.Count(each => each.Outcome == outcome);
}

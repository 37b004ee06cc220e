using System.Text.Json.Nodes;
using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Hardware.Settings;
using SdrStack.Mac.Gsm.Extended;

namespace SdrStack.Lab.Gsm;

/// <summary>What a handset can do.</summary>
/// <param name="Extended">Whether it can use repeated blocks.</param>
/// <param name="KeepsCorrecting">Whether it then corrects its frequency on every one, or only at acquisition.</param>
internal readonly record struct HandsetAbility(bool Extended, bool KeepsCorrecting);

/// <summary>Reads a scenario's keys for extended coverage.</summary>
internal static class ExtendedPlan
{
    /// <summary>The settings; true stands for the defaults, and false or nothing for a cell without it.</summary>
    public static Section? SectionOf(Section cell) =>
        cell.Raw("extended") is not JsonValue ? cell.Child("extended") : cell.Flag("extended") == true ? new([], "cell.extended") : null;

    public static int? ReadTimeslots(Section section) => section.Integers("timeslots", 1, TdmaFrame.Timeslots - 1)?.Distinct().Sum(timeslot => 1 << timeslot);

    public static ExtendedSettings Read(Section cell, Section extended, int packetTimeslots)
    {
        if ((packetTimeslots >> ExtendedBeacon.Timeslot & 1) != 0)
            throw cell.Error("timeslots", $"cannot hold {ExtendedBeacon.Timeslot} in a cell with extended coverage, whose sync and broadcast channels are there; use 2 to 7");

        // The valid sets, largest first.
        int[] sets = [.. ((int[])[0b1111, 0b11, 0b1]).SelectMany(_ => Enumerable.Range(0, TdmaFrame.Timeslots), (run, first) => run << first).Where(set => (set & ~packetTimeslots) == 0)];
        CoverageClass? pinned = extended.Text("class")?.ToLowerInvariant() is null or "auto" ? null : new(extended.Integer("class", 1, CoverageClass.Count)!.Value - 1);
        int timeslots = ReadTimeslots(extended) ?? sets[0];
        if (!sets.Contains(timeslots))
            throw extended.Error("timeslots", $"must be one, two or four of the cell's packet timeslots in a row: {string.Join("; ", sets.Select(set => string.Join(',', TdmaFrame.TimeslotsIn(set))))}");
        if (pinned?.Blocks(timeslots) == 0)
        {
            throw extended.Error("class", $"has {pinned.Value.Bursts} bursts, too few to fill {int.PopCount(timeslots)} timeslots; the valid classes are "
                + $"1 to {CoverageClass.Count} on one timeslot, 2 to {CoverageClass.Count} on two, and 3 to {CoverageClass.Count} on four (cell.extended.timeslots)");
        }

        string flags = extended.Choice("flags", ["cs2", "cs3", "cs4"], name => name) ?? "cs4";
        return new(timeslots, (CodingScheme)(flags[^1] - '1'), pinned, extended.Flag("allowGprs") ?? true);
    }

    public static HandsetAbility ReadHandset(Section? extended, Section? handset)
    {
        bool capable = handset?.Flag("extended") ?? true;
        return new(capable && extended is not null, extended?.Choice("correction", ["every-block", "acquisition"], name => name) != "acquisition");
    }
}

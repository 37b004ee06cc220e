using System.Text.RegularExpressions;
using System.Xml.Linq;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Product;

/// <summary>The rules of docs/architecture.md.</summary>
public class DependencyTests
{
    private static readonly string[] Airs = ["Gsm", "Lte", "Ofdma", "Cdma"], Layers = ["Air", "PhyTx", "PhyRx", "Mac", "Stations"];

    private static readonly Dictionary<string, string> Allowed = new()
    {
        ["Radio"] = "",
        ["Air"] = "",
        ["PhyTx"] = "Radio Air",
        ["PhyRx"] = "Radio Air PhyTx",
        ["Mac"] = "Air",
        ["Hardware"] = "Radio",
        ["Stations"] = "Radio Air PhyTx PhyRx Mac",
        ["Lab"] = "Radio Air PhyTx PhyRx Mac Hardware Stations",
        ["Cli"] = "Lab Hardware",
    };

    [Fact]
    public void AProjectRefersOnlyToThoseThatItMay()
    {
        Dictionary<string, string> projects = Directory.GetDirectories(Sandbox.Repository).Where(folder => !folder.EndsWith("benchmarks", StringComparison.Ordinal))
            .SelectMany(folder => Directory.GetFiles(folder, "*.csproj")).ToDictionary(Name);
        Assert.Equal(Allowed.Keys.Order(), projects.Keys.Order());
        Assert.All(projects, project => Assert.Empty(
            XDocument.Load(project.Value).Descendants("ProjectReference").Select(reference => Name(reference.Attribute("Include").Value)).Except(Allowed[project.Key].Split(' '))));

        static string Name(string path) => Path.GetFileNameWithoutExtension(path)["SdrStack.".Length..];
    }

    // A type of another folder cannot be used without writing that folder's namespace somewhere in the file.
    [Fact]
    public void NoAirInterfaceRefersToAnother() => Assert.All(Airs, air =>
        AssertNowhere([.. Layers.Append("Lab").Select(project => $"{project}/{air}")], $@"\b({string.Join('|', Airs.Except([air]))})[.;]"));

    [Fact]
    public void WhatTheyShareRefersToNoneOfThem() => AssertNowhere(Layers, $@"\b({string.Join('|', Airs)})[.;]", path => !path.Split('/').Intersect(Airs).Any());

    [Fact]
    public void NoUsingIsHiddenFromThoseChecks()
    {
        AssertNowhere([.. Allowed.Keys], @"\bglobal using\b");
        Assert.All(Allowed.Keys, project => Assert.Empty(XDocument.Load(Path.Join(Sandbox.Repository, project, $"SdrStack.{project}.csproj")).Descendants("Using")));
    }

    [Fact]
    public void AStationSeesNeitherAClockNorTheSimulatedChannel() =>
        AssertNowhere(Layers, @"\b(Stopwatch|DateTime|DateTimeOffset|TimeProvider|TickCount\d*|Radio\.Channel)\b", path => !path.StartsWith("Stations/Running/", StringComparison.Ordinal));

    private static void AssertNowhere(string[] folders, string pattern, Func<string, bool> counts = null)
    {
        string[] files = [.. folders.SelectMany(folder => Directory.GetFiles(Path.Join(Sandbox.Repository, folder), "*.cs", SearchOption.AllDirectories))
            .Select(path => Path.GetRelativePath(Sandbox.Repository, path).Replace('\\', '/')).Where(counts ?? (_ => true))];
        Assert.NotEmpty(files);
        Assert.Empty(files.SelectMany(path => File.ReadLines(Path.Join(Sandbox.Repository, path)).Where(line => Regex.IsMatch(line.Split("//")[0], pattern)), (path, line) => $"{path}: {line}"));
    }
}

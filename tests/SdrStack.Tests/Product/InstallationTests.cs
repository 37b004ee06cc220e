using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SdrStack.Lab.Scenarios;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Product;

/// <summary>Each way of installing, outside the checkout, in a folder with a space in its name and under a Spanish locale. None needs a network.</summary>
[Trait("Category", "Installation")]
public class InstallationTests(InstallationTests.Installations installed) : IClassFixture<InstallationTests.Installations>
{
    [Fact]
    public async Task ThePackedToolRunsEveryBuiltInScenario() => AssertTour(await installed.Tool);

    [Fact]
    public void AFreshCloneRunsEveryBuiltInScenario() => AssertTour(installed.RunClone());

    [Fact]
    public async Task TheManualsExamplePassesOnThePackedLibrary()
    {
        Outcome outcome = await installed.Example;
        outcome.Expect(0);
        Assert.Matches(@"Failed: +0, Passed: +1,", outcome.Output);
        Assert.InRange(Installations.ExampleCode.Split('\n').Count(line => line.Length > 0), 1, 10);
        Assert.Contains("<member name=\"T:SdrStack.Lab.Simulation\">", installed.LibraryDocumentation);
    }

    private static void AssertTour(Outcome outcome) => Assert.Equal(ScenarioFile.BuiltIn, outcome.Expect(0)["runs"].AsArray().Select(run => (string)run["scenario"]));

    /// <summary>The packages are made once, and the tool and the example are tried side by side.</summary>
    public sealed class Installations : Sandbox
    {
        // No package of this version can be in a user's cache.
        private const string Version = "0.0.0-test";

        public Installations()
        {
            Directory.CreateDirectory(In("mi carpeta"));
            Shell("localedef -i es_ES -f UTF-8 ./es_ES.UTF-8 && test \"$(locale decimal_point)\" = ,").Expect(0);
            Task packed = Task.Run(() => Shell($"""
                dotnet pack "$REPOSITORY/SdrStack.sln" --no-build --configuration {Path.GetFileName(Path.TrimEndingDirectorySeparator(AppContext.BaseDirectory))} --disable-build-servers -p:PackageVersion={Version} --output "$PWD/paquetes"
                """).Expect(0));
            Tool = After(packed, () => Shell($"""
                dotnet tool install sdrstack --version {Version} --source "$PWD/paquetes" --tool-path herramientas >&2
                herramientas/sdrstack link --json
                """));
            Example = After(packed, RunExample);
        }

        public static string ExampleCode => Regex.Match(File.ReadAllText(Path.Join(Repository, "docs/library.md")), "```csharp\n(.*?)```", RegexOptions.Singleline).Groups[1].Value;

        public Task<Outcome> Tool { get; }

        public Task<Outcome> Example { get; }

        public string LibraryDocumentation => File.ReadAllText(In($"mi carpeta/restored/sdrstack.lab/{Version}/lib/net10.0/SdrStack.Lab.xml"));

        public Outcome RunClone() => Shell("""
            git init -q --bare origin.git
            git --git-dir=origin.git --work-tree="$REPOSITORY" add --all
            git --git-dir=origin.git --work-tree="$REPOSITORY" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -qm 'As it is now'
            git clone -q "file://$PWD/origin.git" 'mi copia'
            'mi copia/sdrstack' link --json
            """);

        private static async Task<Outcome> After(Task first, Func<Outcome> then)
        {
            await first;
            return then();
        }

        // What is not ours comes from where the tests' own packages were restored.
        private Outcome RunExample()
        {
            JsonNode ours = JsonNode.Parse(File.ReadAllText(Path.Join(Repository, "artifacts/obj/SdrStack.Tests/project.assets.json")));
            IEnumerable<string> references = ours["libraries"].AsObject().Select(library => library.Key.Split('/'))
                .Where(library => library[0] is "xunit" or "xunit.runner.visualstudio" or "Microsoft.NET.Test.Sdk").Append(["SdrStack.Lab", Version])
                .Select(library => $"""<PackageReference Include="{library[0]}" Version="{library[1]}" />""");
            Directory.CreateDirectory(In("mi carpeta/prueba"));
            Write("mi carpeta/prueba/LinkTests.cs", ExampleCode);
            Write("mi carpeta/prueba/prueba.csproj", $"""
                <Project Sdk="Microsoft.NET.Sdk">
                  <PropertyGroup>
                    <TargetFramework>net10.0</TargetFramework>
                    <NuGetAudit>false</NuGetAudit>
                    <RestoreSources>../paquetes</RestoreSources>
                    <RestorePackagesPath>../restored</RestorePackagesPath>
                    <RestoreFallbackFolders>{string.Join(';', ours["packageFolders"].AsObject().Select(folder => folder.Key))}</RestoreFallbackFolders>
                  </PropertyGroup>
                  <ItemGroup>{string.Concat(references)}<Using Include="Xunit" /></ItemGroup>
                </Project>
                """);
            return Shell("DOTNET_CLI_UI_LANGUAGE=en dotnet test prueba --disable-build-servers");
        }

        private Outcome Shell(string script) => Finish(
            Start("bash", ["-ec", $"cd \"$0\"; export LOCPATH=$PWD LC_ALL=es_ES.UTF-8 LANG=es_ES.UTF-8; {script}", In("mi carpeta")], ("REPOSITORY", Repository)), TimeSpan.FromMinutes(15));
    }
}

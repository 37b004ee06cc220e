using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using SdrStack.Cli;
using SdrStack.Radio;

// Several tests stream in real threads, and one at a time leaves them the cores.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace SdrStack.Tests.Support;

public sealed record Outcome(int Status, string Output, string Errors)
{
    public JsonNode Json => JsonNode.Parse(Output);

    /// <summary>The JSON, once the status has been checked.</summary>
    public JsonNode Expect(int status)
    {
        Assert.True(Status == status, $"status {Status}, not {status}\n{Errors}\n{Output[..Math.Min(Output.Length, 3000)]}");
        return Output.StartsWith('{') ? Json : null;
    }

    /// <summary>Checks for a status and one line on standard error that holds some words.</summary>
    public void Refused(int status, params string[] words)
    {
        Expect(status);
        string line = Assert.Single(Errors.Split('\n'), line => line.StartsWith("sdrstack: ", StringComparison.Ordinal));
        Assert.All(words, word => Assert.Contains(word, line));
        Assert.DoesNotContain("   at ", Errors);
    }
}

/// <summary>A folder for one test's files, and ways to run the program.</summary>
public abstract class Sandbox : IDisposable
{
    public static string Repository { get; } = Path.GetFullPath(Path.Join(AppContext.BaseDirectory, "../../../.."));

    protected string Folder { get; } = Directory.CreateTempSubdirectory("sdrstack-test-").FullName;

    public static Outcome Run(params string[] args)
    {
        using MemoryStream output = new();
        using StringWriter errors = new();
        int status = (int)Program.Run(args, output, errors);
        return new(status, Encoding.UTF8.GetString(output.ToArray()), errors.ToString());
    }

    public static Process Start(string program, IEnumerable<string> args, params (string Name, string Value)[] environment)
    {
        ProcessStartInfo start = new(program, args) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach ((string name, string value) in environment)
            start.Environment[name] = value;
        return Process.Start(start);
    }

    /// <summary>Starts the program as a process of its own.</summary>
    public static Process Spawn(string[] args, params (string Name, string Value)[] environment) => Start("dotnet", [typeof(Program).Assembly.Location, .. args], environment);

    public static Outcome Finish(Process process) => Finish(process, TimeSpan.FromMinutes(3));

    public static Outcome Finish(Process process, TimeSpan patience)
    {
        using (process)
        {
            Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
            // Only a guard against hanging the suite.
            if (!process.WaitForExit(patience))
                process.Kill(entireProcessTree: true);
            process.WaitForExit();
            return new(process.ExitCode, output.Result, errors.Result);
        }
    }

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string In(string name) => Path.Join(Folder, name);

    protected string Write(string name, string text)
    {
        File.WriteAllText(In(name), text);
        return In(name);
    }

    protected string RandomFile(string name, int length)
    {
        byte[] bytes = new byte[length];
        new Prng((ulong)length).Fill(bytes);
        File.WriteAllBytes(In(name), bytes);
        return In(name);
    }

    protected static void AssertSameFile(string expected, string actual) => Assert.Equal(File.ReadAllBytes(expected), File.ReadAllBytes(actual));
}

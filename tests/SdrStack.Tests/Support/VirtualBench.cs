using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace SdrStack.Tests.Support;

/// <summary>A sandbox with virtual radios. They run in lock-step unless a test says otherwise, so a busy computer changes no result.</summary>
public abstract partial class VirtualBench : Sandbox
{
    private readonly JsonObject _radios = [];

    // SoapySDR reads the process's real environment, which .NET's own setter does not reach. The root hides the system's modules.
    static VirtualBench()
    {
        foreach ((string name, string value) in new[] { ("SOAPY_SDR_PLUGIN_PATH", Modules), ("SOAPY_SDR_ROOT", Modules) })
        {
            Environment.SetEnvironmentVariable(name, value);
            Assert.Equal(0, setenv(name, value, 1));
        }
    }

    protected static string Modules => Path.Join(Repository, "artifacts/virtual-radio");

    protected string Config => In("hw-config.json");

    /// <summary>Adds a radio that may transmit.</summary>
    /// <param name="name">Its name, and that of its log.</param>
    /// <param name="args">The personality, then any other arguments. With an end, it is on this test's own cable.</param>
    /// <param name="settings">JSON members to set in its entry.</param>
    /// <returns>The options that select it.</returns>
    protected string[] Radio(string name, string args, string settings = "")
    {
        string cable = args.Contains("end=") ? $",cable={Path.GetFileName(Folder)}" : "";
        JsonNode entry = JsonNode.Parse("""{ "transmit": { "ranges": [{ "fromHz": "800M", "toHz": "2.7G" }], "attenuationDb": 40 } }""");
        entry["args"] = $"driver=virtual,pace=lockstep,serial={Path.GetFileName(Folder)}{name},log={In(name)}.log{cable},personality={args}";
        foreach ((string key, JsonNode value) in JsonNode.Parse($"{{{settings}}}").AsObject())
            entry[key] = value?.DeepClone();
        _radios[name] = entry;
        File.WriteAllText(Config, new JsonObject { ["version"] = 1, ["radios"] = _radios.DeepClone() }.ToJsonString());
        return ["--radio", name, "--config", Config, "--json"];
    }

    /// <summary>What a virtual radio was asked to do, and what befell it.</summary>
    protected string[] Log(string name) => File.Exists(In($"{name}.log")) ? File.ReadAllLines(In($"{name}.log")) : [];

    protected void WaitUntilStreaming(Process process, string name)
    {
        while (!process.HasExited && !Log(name).Contains("activate rx"))
            Thread.Sleep(20);
    }

    protected static void Interrupt(Process process) => Assert.Equal(0, kill(process.Id, 2));

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int setenv(string name, string value, int overwrite);

    [LibraryImport("libc")]
    private static partial int kill(int process, int signal);
}

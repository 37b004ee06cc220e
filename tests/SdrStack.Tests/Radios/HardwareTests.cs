using System.Diagnostics;
using System.Text.Json.Nodes;
using SdrStack.Hardware.Devices;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Radios;

/// <summary>
/// Tests for a lab's own radios, named by the hw-config.json in SDRSTACK_HARDWARE; without it, the virtual ones stand in.
/// Radios whose names end in -loop are cabled to themselves. SDRSTACK_HARDWARE_PAIR names a base station's radio and a
/// handset's, and SDRSTACK_HARDWARE_SCENARIO a scenario on frequencies that they may use.
/// </summary>
[Trait("Category", "Hardware")]
public class HardwareTests : Sandbox
{
    private static readonly string Own = Environment.GetEnvironmentVariable("SDRSTACK_HARDWARE");
    private static readonly string Config = Own ?? Path.Join(Repository, "tests/VirtualRadio/hw-config.json");
    private static readonly string Pair = Environment.GetEnvironmentVariable("SDRSTACK_HARDWARE_PAIR") ?? (Own is null ? "lime,usrp" : null);
    private static readonly string Scenario = Environment.GetEnvironmentVariable("SDRSTACK_HARDWARE_SCENARIO") ?? "gsm";
    private static readonly string[] Names = [.. HardwareConfig.Load(Config).Radios.Select(radio => radio.Name)];

    public static TheoryData<string> Radios { get; } = [.. Names];

    public static TheoryData<string> Loops { get; } = [.. Names.Where(name => name.EndsWith("-loop", StringComparison.Ordinal))];

    [Theory, MemberData(nameof(Radios))]
    public void ARadioOpensAndRecords(string radio)
    {
        Assert.True((bool)Finish(On(radio, "probe")).Expect(0)["radios"][0]["found"]);
        JsonNode report = Finish(On(radio, "record", "--frequency", "938.4M", "--seconds", "0.3", "--output", In("a"))).Expect(0);
        Assert.Equal(0.3, (double)report["seconds"], 0.001);
        Assert.InRange(Samples.Power(Samples.Read(In("a"))), 1e-12, 0.5);
    }

    [LoopTheory, MemberData(nameof(Loops))]
    public void ALoopPassesTheCableTestAndCarriesAFile(string radio)
    {
        Finish(On(radio, "cable")).Expect(0);
        Finish(On(radio, "link", Scenario, "--send", RandomFile("a", 5000), "--receive", In("b"))).Expect(0);
        AssertSameFile(In("a"), In("b"));
    }

    [PairFact]
    public void APairExchangesFiles()
    {
        string[] radios = Pair.Split(',');
        Process mast = On(radios[0], "base", Scenario, "--seconds", "60", "--send", RandomFile("a", 5000), "--receive", In("b-got"));
        Outcome handset = Finish(On(radios[1], "handset", Scenario, "--seconds", "60", "--send", RandomFile("b", 4000), "--receive", In("a-got")));
        Finish(mast).Expect(0);
        handset.Expect(0);
        AssertSameFile(In("a"), In("a-got"));
        AssertSameFile(In("b"), In("b-got"));
    }

    private static Process On(string radio, params string[] args) => Spawn(
        [.. args, "--radio", radio, "--config", Config, "--json"],
        Own is null ? [("SOAPY_SDR_PLUGIN_PATH", Path.Join(Repository, "artifacts/virtual-radio")), ("SOAPY_SDR_ROOT", Path.Join(Repository, "artifacts"))] : []);

    private sealed class LoopTheoryAttribute : TheoryAttribute
    {
        public LoopTheoryAttribute() => Skip = Loops.Count == 0 ? "no radio's name ends in -loop" : null;
    }

    private sealed class PairFactAttribute : FactAttribute
    {
        public PairFactAttribute() => Skip = Pair is null ? "SDRSTACK_HARDWARE_PAIR is not set; it names two radios that hear each other, as in lime,usrp" : null;
    }
}

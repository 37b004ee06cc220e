using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Soapy;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Radios;

/// <summary>Settings take effect or fail loudly, and nothing is sent that was not allowed.</summary>
public partial class SetupTests : VirtualBench
{
    private const string Ranges = """ "ranges": [{ "fromHz": "800M", "toHz": "1G" }] """;

    [Fact, Trait("Report", "srsRAN_4G 466")]
    public void ALimeIsSetUpInOrderAndCalibratedOnlyOnceTuned()
    {
        Run(["cable", .. Radio("r", "mini")]).Expect(0);
        string[] side = ["frequency", "antenna", "bandwidth", "gain"];
        Assert.Equal(
            ["open", "rate rx", "rate tx", .. side.Select(step => $"{step} rx"), .. side.Select(step => $"{step} tx"), "calibrate rx", "calibrate tx", "stream rx", "stream tx", "activate rx", "activate tx"],
            Log("r").Select(line => string.Join(' ', line.Split(' ').Take(2))).Distinct().Take(17));
        Assert.DoesNotContain("calibration failed", Log("r"));

        // The device does fail when it is not tuned, and an injected failure fails the run.
        using (Device device = new(HardwareConfig.Load(Config).Find("r").Args))
            Assert.Throws<SdrStack.Radio.RadioFaultException>(() => device.WriteSetting(Direction.Tx, 0, "CALIBRATE", "5e6"));
        Run(["cable", .. Radio("bad", "mini,fail_calibration=1")]).Refused(3, "Calibration failed");
    }

    [Theory]
    [InlineData("lime", "850M", "BAND1", "LNAL")]
    [InlineData("lime", "1.8G", "BAND1", "LNAW")]
    [InlineData("lime", "2.6G", "BAND2", "LNAH")]
    [InlineData("mini", "950M", "BAND2", "LNAW")]
    [InlineData("mini", "2.6G", "BAND1", "LNAH")]
    [InlineData("usrp", "950M", "TX/RX", "RX2")]
    public void PortsFollowTheBand(string personality, string frequency, string transmit, string receive) =>
        Assert.Matches($"transmit port {transmit} .*receive port {receive} ", (string)Run(["cable", "--frequency", frequency, .. Radio("r", personality)]).Expect(0)["radio"]["ports"]);

    [Theory, Trait("Report", "srsRAN_4G 775"), Trait("Report", "uhd 650")]
    [InlineData("lime", "\"transmit\": { \"gainDb\": 80, \"attenuationDb\": 40," + Ranges + "}", 2, "its range is -12 to 64 dB")]
    [InlineData("lime", "\"receive\": { \"bandwidthHz\": \"200k\" }", 2, "1.4001 MHz to 130 MHz")]
    [InlineData("usrp", "\"receive\": { \"antenna\": \"LNAW\" }", 2, "it has TX/RX, RX2")]
    [InlineData("mini", "\"channel\": 1", 2, "has 1 receive channel")]
    [InlineData("stick", "", 2, "cannot transmit")]
    [InlineData("usrp", "\"clock_source\": \"external\"", 2, "did you mean 'clockSource'")]
    [InlineData("usrp,clock=external", "", 2, "set \"clockSource\"")]
    [InlineData("lime", "\"clockSource\": \"external\"", 2, "would ignore the request")]
    [InlineData("usrp", "\"clockSource\": \"external\"", 3, "ref_locked is false")]
    [InlineData("usrp,reference=1,ignore=clockSource", "\"clockSource\": \"external\"", 3, "ignored clock source")]
    [InlineData("lime", "\"masterClockHz\": \"26M\"", 3, "did not take a master clock")]
    [InlineData("usrp,ignore=gain", "", 3, "its range is 0 to 76 dB")]
    [InlineData("usrp,ignore=frequency", "", 3, "50 MHz to 6000 MHz")]
    [InlineData("lime,ignore=antenna", "", 3, "stays on 'NONE'")]
    [InlineData("usrp,ignore=bandwidth", "", 3, "200 kHz to 56 MHz")]
    [InlineData("usrp,absent=1", "", 3, "no device was found")]
    public void ASettingThatCannotTakeEffectIsAnError(string args, string settings, int status, string words)
    {
        Run(["cable", "--frequency", "900M", .. Radio("r", args, settings)]).Refused(status, words);
        Assert.DoesNotContain("activate tx", Log("r"));
    }

    [Fact]
    public void ALockedReferenceIsAccepted() => Run(["cable", .. Radio("r", "usrp,reference=1", "\"clockSource\": \"external\"")]).Expect(0);

    [Theory]
    [InlineData("base gsm", "\"transmit\": null", "may not transmit")]
    [InlineData("handset gsm", "\"transmit\": { \"ranges\": [{ \"fromHz\": \"935M\", \"toHz\": \"960M\" }] }", "may not transmit from 893.3 MHz to 893.5 MHz")]
    [InlineData("base gsm", "\"transmit\": { \"ranges\": [{ \"fromHz\": \"935M\", \"toHz\": \"938.45M\" }] }", "allow 935 MHz to 938.45 MHz")]
    [InlineData("base gsm", "\"transmit\": { \"ranges\": [] }", "must list where")]
    [InlineData("cable", "\"transmit\": {" + Ranges + "}", "at least 35 dB")]
    [InlineData("link gsm", "\"transmit\": { \"attenuationDb\": 20," + Ranges + "}", "says 20")]
    public void TheGuardRefusesBeforeTheDeviceIsOpened(string command, string settings, string words)
    {
        Run([.. command.Split(' '), .. Radio("r", "usrp", settings)]).Refused(2, words);
        Assert.Empty(Log("r"));
    }

    /// <summary>Only the check itself runs here: none of these arguments is ever given to SoapySDR.</summary>
    [Theory]
    [InlineData("serial=1", false)]
    [InlineData("driver=uhd", false)]
    [InlineData("driver=uhd,type=x300", false)]
    [InlineData("driver=remote,remote:driver=lime", false)]
    [InlineData("driver=remote,remote=tcp://localhost", false)]
    [InlineData("driver=remote,remote=tcp://localhost,remote:driver=uhd", false)]
    [InlineData("driver=remote,remote=tcp://localhost,remote:driver=uhd,remote:type=b200", true)]
    [InlineData("driver=uhd,type=b200", true)]
    [InlineData("driver=uhd,addr=localhost", true)]
    [InlineData("driver=lime", true)]
    public void ArgumentsThatWouldSearchTheNetworkAreRefused(string args, bool allowed) => Assert.Equal(allowed, RadioConfig.DiscoveryRisk(Kwargs.Parse(args)) is null);

    [Fact]
    public void ProbeWritesAStarterEntryThatOnlyReceives()
    {
        JsonNode radio = Run("probe", "--add", "new", "--args", "driver=virtual,personality=mini", "--config", Config, "--json").Expect(0)["radios"][0];
        Assert.Equal(("limesdr-mini", 1, false), ((string)radio["profile"], (int)radio["transmit"]["channels"], (bool)radio["mayTransmit"]));
        Assert.Contains("serial", HardwareConfig.Load(Config).Find("new").Args.Keys);
        Run("probe", "--add", "new", "--args", "driver=virtual", "--config", Config).Refused(2, "already has");
    }

    [Fact]
    public void ProbeListsDebiansLimeModuleAndExplainsThatThereIsNoBoard()
    {
        string module = Directory.GetDirectories("/usr/lib").Select(folder => Path.Join(folder, "SoapySDR/modules0.8/libLMS7Support.so")).First(File.Exists);
        Outcome outcome = Probe(module, "driver=lime,serial=0");
        outcome.Refused(3, "no device was found");
        Assert.Matches("lime: .*libLMS7Support.so", outcome.Output);
    }

    [Fact, Trait("Report", "SoapySDR 415")]
    public void ProbeExplainsAnEmptyFolderAndModulesThatDoNotLoad()
    {
        Outcome empty = Probe(null, "driver=lime");
        empty.Refused(3, "ABI 0.8", In("modules"), "soapysdr0.8-module-lms7");
        Assert.Contains("there are no modules for ABI 0.8", empty.Output);

        Write("old.cpp", "#include <SoapySDR/Registry.hpp>\nstatic SoapySDR::Registry old(\"old\", nullptr, nullptr, \"0.7\");\n");
        Finish(Start("g++", ["-shared", "-fPIC", In("old.cpp"), "-lSoapySDR", "-o", In("modules/libOld.so")])).Expect(0);
        Write("modules/libBroken.so", "not a library");
        Probe(null, "driver=old").Refused(3, "libOld.so did not load", "ABI=0.7", "libBroken.so did not load: dlopen");
    }

    [Fact]
    public void AThousandOpensAndClosesLeakNothing()
    {
        Radio("r", "usrp,log=/dev/null");
        RadioConfig config = HardwareConfig.Load(Config).Find("r");
        (long Heap, int Files, int Maps) Cycle(int times)
        {
            for (int cycle = 0; cycle < times; cycle++)
            {
                Assert.True(Lab.Bench.Probe.Radio(config).Found);
                SoapyRadio.Open(config, new(1e6, 2e5, 900e6, 900e6)).Dispose();
            }

            GC.Collect();
            return ((long)mallinfo2().InUse, Directory.GetFiles("/proc/self/fd").Length, File.ReadAllLines("/proc/self/maps").Length);
        }

        // The smallest block that malloc gives is 32 bytes, so one leaked in each cycle would show. The runtime allocates
        // natively now and then too, so the best of three rounds counts.
        var rounds = Enumerable.Range(0, 4).Select(round => Cycle(round == 0 ? 50 : 1000)).ToArray();
        Assert.InRange(rounds.Zip(rounds.Skip(1), (before, after) => after.Heap - before.Heap).Min(), long.MinValue, 16_000);
        Assert.InRange(Math.Max(rounds[^1].Files - rounds[0].Files, rounds[^1].Maps - rounds[0].Maps), -1000, 50);
    }

    [LibraryImport("libc")]
    private static partial HeapState mallinfo2();

    private Outcome Probe(string module, string args)
    {
        Directory.CreateDirectory(In("modules"));
        if (module is not null)
            File.CreateSymbolicLink(In($"modules/{Path.GetFileName(module)}"), module);
        Write("one.json", $$"""{ "radios": { "r": { "args": "{{args}}" } } }""");
        return Finish(Spawn(["probe", "--config", In("one.json")], ("SOAPY_SDR_PLUGIN_PATH", In("modules"))));
    }

    [StructLayout(LayoutKind.Explicit, Size = 80)]
    private struct HeapState
    {
        [FieldOffset(56)]
        public nuint InUse;
    }
}

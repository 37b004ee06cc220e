using System.Diagnostics;
using System.Text.Json.Nodes;
using SdrStack.Hardware.Devices;
using SdrStack.Lab.Bench;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Radios;

/// <summary>The commands cable, record and scan.</summary>
public class InstrumentTests : VirtualBench
{
    [Theory, Trait("Report", "srsRAN_4G 190")]
    [InlineData("lime", 89)]
    [InlineData("usrp", 61.85)]
    public void AMeasuredDelayIsStoredAndBringsTheTimingAdvanceToZero(string personality, double microseconds)
    {
        // A wrong delay is stored first, so that neither it nor the profile's guess can pass for the measurement.
        string[] radio = Radio("r", personality, "\"loopDelays\": [{ \"rate\": \"13M/12\", \"us\": 20 }]");
        int Advance() => (int)Run(["link", "gsm", "--seconds", "1.2", .. radio]).Expect(0)["handsets"][0]["figures"]["timingAdvance"];
        Assert.Equal(2 * (microseconds - 20) / 3.69, Advance(), 1.0);
        JsonNode report = Run(["cable", "--store", .. radio]).Expect(0);
        Assert.Equal(microseconds, (double)report["loopDelayUs"], 0.05);
        Assert.Equal((double)report["loopDelayUs"], HardwareConfig.Load(Config).Find("r").LoopDelays.Single().Microseconds);
        Assert.Equal(0, Advance());
    }

    [Theory]
    [InlineData("usrp", "3.84M", 60)]
    [InlineData("n210", "13M/12", 50.09)]
    public void TheDelayIsMeasuredAtTheRateThatTheDeviceGives(string personality, string rate, double samples) =>
        Assert.Equal(samples, (double)Run(["cable", "--rate", rate, .. Radio("r", personality)]).Expect(0)["loopDelaySamples"], 0.05);

    [Fact]
    public void TheAnalysisRecoversKnownImpairments()
    {
        Sounding sounding = new(0.6);
        Iq[] periods = [.. Enumerable.Repeat(sounding.Waveform, 4).SelectMany(period => period)], heard = new Iq[2 * Sounding.Period];
        Interpolator.LowPass(0.35, 0.65).Read(periods, Sounding.Period - 37.25, 1, heard);
        Mixer.Mix(heard, heard, 0, 2.3 / Sounding.Period, 0.5f);
        double power = Samples.Power(heard);
        new FrontEnd(NoisePower: power / 0.6 / 1000, Dc: new(0.01f, 0)).Apply(heard, new(new(1)));
        Echo echo = sounding.Analyse(heard);
        Assert.Equal(37.25, echo.Delay, 0.01);
        Assert.Equal(2.3, echo.Frequency * Sounding.Period, 0.01);
        Assert.All(new[] { (echo.Gain, -6.02), (echo.Snr, 30), (echo.ErrorPower, -30), (echo.Dc, -40) }, figure => Assert.Equal(figure.Item2, Decibels.FromPower(figure.Item1), 0.4));

        heard = periods[..heard.Length];
        new FrontEnd(IqGainDb: 0.5).Apply(heard, new(new(1)));
        Assert.Equal(-30.8, Decibels.FromPower(sounding.Analyse(heard).Image), 0.1);
    }

    [Theory, Trait("Report", "SoapySDR 140"), Trait("Report", "srsRAN_4G 775")]
    [InlineData("lime,connected=0", "", "no signal.*transmit port BAND1.*receive port LNAW")]
    [InlineData("lime", "\"receive\": { \"antenna\": \"LNAH\" }", "receive port LNAH")]
    [InlineData("usrp", "\"receive\": { \"gainDb\": 53 }", "overload")]
    [InlineData("usrp,dc=-20", "", "DC offset")]
    public void ABadLoopFailsAndStoresNothing(string args, string settings, string problem)
    {
        string[] radio = Radio("r", args, settings);
        string before = File.ReadAllText(Config);
        Assert.Matches(problem, (string)Run(["cable", "--store", .. radio]).Expect(1)["problems"][0]);
        Assert.Equal(before, File.ReadAllText(Config));
    }

    [Fact, Trait("Report", "srsRAN_4G 775")]
    public void ClippingInARunRaisesAWarning()
    {
        Outcome outcome = Finish(Spawn(["record", "--frequency", "900M", "--seconds", "0.1", "--output", In("a"), .. Radio("r", "usrp,noise=-6")]));
        Assert.InRange((double)outcome.Expect(0)["radio"]["clippedPercent"], 0.7, 1.5);
        Assert.Contains("warning: overload", outcome.Errors);
    }

    [Theory, Trait("Report", "SoapySDR 350")]
    [InlineData("lime")]
    [InlineData("usrp")]
    [InlineData("remote")]
    public void ARecordingMarksAGapAndKeepsItsTime(string personality)
    {
        JsonNode report = Run(["record", "--frequency", "arfcn:17", "--rate", "1M", "--seconds", "0.3", "--output", In("a"), .. Radio("r", $"{personality},drop_at=0.1005,drop=1020")]).Expect(0);
        Assert.Equal((1020, 300_000), ((int)report["radio"]["samplesLost"], Samples.Read(In("a")).Length));
        JsonNode[] notes = [.. JsonNode.Parse(File.ReadAllText(In("a.sigmf-meta")))["annotations"].AsArray()];
        Assert.Equal(["before gap", "gap"], notes.Select(note => (string)note["core:label"]));
        Assert.InRange(100_500, (int)notes[0]["core:sample_start"], (int)notes[1]["core:sample_start"]);
        Assert.True(Signal.IsSilent(Samples.Read(In("a")).AsSpan((int)notes[1]["core:sample_start"], 1020)));
    }

    [Fact, Trait("Report", "gr-gsm 473"), Trait("Report", "LTE-Cell-Scanner 41")]
    public void ARecordingStatesTheRateAndFrequencyThatTheDeviceGave()
    {
        foreach (string frequency in new[] { "1815.3M", "earfcn:1303" })
        {
            Run(["record", "--frequency", frequency, "--seconds", "0.01", "--output", In("a"), .. Radio("r", "lime")]).Expect(0);
            Assert.Equal(1815.3e6, (double)JsonNode.Parse(File.ReadAllText(In("a.sigmf-meta")))["captures"][0]["core:frequency"]);
        }

        Run(["record", "--frequency", "1.8e6", "--output", In("a"), .. Radio("r", "lime")]).Refused(2, "30 MHz to 3800 MHz", "did you mean 1800 MHz");
        JsonNode report = Run(["record", "--frequency", "900M", "--rate", "1M", "--seconds", "0.1", "--output", In("a"), .. Radio("s", "stick,drop_at=0.05")]).Expect(0);
        Assert.Equal((2e6, 1), ((double)JsonNode.Parse(File.ReadAllText(In("a.sigmf-meta")))["global"]["core:sample_rate"], (int)report["radio"]["overflows"]));
    }

    [Fact]
    public void TwoChannelsAreRecordedTogether()
    {
        Process mast = StartCell();
        Run(["record", "--frequency", "938.2M", "--seconds", "0.3", "--channels", "2", "--output", In("a.ci16"), .. Radio("r", "usrp,end=b")]).Expect(0);
        Interrupt(mast);
        Finish(mast);

        // The virtual cable is on the first channel only.
        Assert.Equal(200e3, (double)Run("decode", In("a-0.ci16"), "--rate", "2M", "--json").Expect(0)["cells"][0]["cfoHz"], 20.0);
        Assert.StartsWith("no signal", (string)Run("decode", In("a-1.ci16"), "--rate", "2M", "--json").Expect(1)["diagnosis"]);
        Run(["record", "--frequency", "938M", "--channels", "2", "--output", In("b"), .. Radio("m", "mini")]).Refused(2, "has 1 receive channel");
    }

    [Fact, Trait("Report", "gr-gsm 432")]
    public void AScanFindsACellOnceAndRefusesABandOutOfReach()
    {
        string[] stick = Radio("s", "stick,end=b,ppm=25");
        Run(["scan", "dcs1800", .. stick]).Refused(2, "24 MHz to 1700 MHz");
        Run(["scan", "gsm901", .. stick]).Refused(2, "use gsm900");
        Assert.Contains("no gsm cell", (string)Run(["scan", "arfcn:17", "--seconds", "0.2", .. stick]).Expect(1)["diagnosis"]);
        Process mast = StartCell();
        Outcome scan = Run(["scan", "arfcn:10..arfcn:24", .. stick]);
        Interrupt(mast);
        Finish(mast);
        JsonNode cell = Assert.Single(scan.Expect(0)["cells"].AsArray());
        Assert.Equal((17, 21), ((int)cell["arfcn"], (int)cell["bsic"]));
        Assert.Equal(25, (double)cell["ppm"], 0.1);
    }

    private Process StartCell()
    {
        Process mast = Spawn(["base", "gsm", "--seconds", "120", .. Radio("b", "lime,end=a")]);
        WaitUntilStreaming(mast, "b");
        return mast;
    }
}

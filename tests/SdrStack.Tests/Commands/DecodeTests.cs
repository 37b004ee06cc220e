using System.Text.Json.Nodes;
using SdrStack.Air.Gsm;
using SdrStack.Lab.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Tests.Gsm;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Commands;

public class DecodeTests : Sandbox
{
    private const double Rate = GsmTiming.SampleRate;

    // 91 frames hold 21 blocks on each packet timeslot, or 20 if the ends cut into some.
    private static readonly Iq[] Cell = AcquisitionTests.Transmit(new(CodingScheme.Cs3, new(5)), 91);

    [ReferenceTheory]
    [InlineData("downlink/c0-ci16-1083k")]
    [InlineData("downlink/c0-cu8-2000k")]
    [InlineData("downlink/c0-cf32-1000k")]
    [InlineData("captures/gsmsp-953.6MHz")]
    public void OutsideRecordingsGiveTheirKnownAnswers(string name)
    {
        JsonNode expected = Reference.Json($"gsm/{name}.expected.json"), cell = Decode(Reference.File($"gsm/{name}.sigmf-meta"));
        Assert.Equal((int)expected["bsic"], (int)cell["bsic"]);
        Assert.Equal((double)expected["cfoHz"], (double)cell["cfoHz"], expected["pdchTimeslot"] is null ? 100.0 : 10);

        // The off-air recording's answers cover only its BCCH.
        Assert.Equal(Blocks(expected).Order(), Blocks(cell).Where(block => expected["pdchTimeslot"] is not null || block.Contains("bcch")).Order());
    }

    [Fact]
    public void EveryBlockOfABusyCarrierIsListedWithItsOwnBytes()
    {
        RandomCarrier carrier = new(CodingScheme.Cs3, new(5));
        JsonNode[] blocks = [.. Decode(Samples.Write(In("a"), Cell, Rate))["blocks"].AsArray().Where(block => (int)block["ts"] > 0)];
        Assert.InRange(blocks.Length, 7 * 20, 7 * 21);
        Assert.All(blocks, block => Assert.Equal(Convert.ToHexStringLower(carrier.Payload(new((int)block["fn"]), (int)block["ts"])), (string)block["hex"]));
    }

    [Theory, Trait("Report", "gr-gsm 17")]
    [InlineData("cf32", 64e6 / 112)]
    [InlineData("ci16", 400e3)]
    [InlineData("ci8", 8e6)]
    [InlineData("cu8", 2.048e6)]
    [InlineData("cf32", 2e6)]
    public void AnyRawFormatAndRateGivesTheSameBlocks(string format, double rate)
    {
        File.Move(Samples.Write(In($"a.{format}"), Samples.Resample([.. Cell, .. new Iq[60]], Rate, rate), rate), In("a.bin"));
        Assert.Equal(Clean(), Blocks(Decode(In("a.bin"), "--rate", $"{rate}", "--format", format)));
    }

    [Theory]
    [InlineData(1e-25)]
    [InlineData(3e4)]
    [InlineData(1e25)]
    public void TheLevelDoesNotMatter(float gain) => Assert.Equal(Clean(), Blocks(Decode(Samples.Write(In("b"), [.. Cell.Select(sample => sample * gain)], Rate))));

    [Fact, Trait("Report", "gr-gsm 473")]
    public void DcTenDecibelsAboveTheSignalIsRemoved() => Assert.Equal(Clean(), Blocks(Decode(Samples.Write(In("b"), [.. Cell.Select(sample => sample + new Iq(1.3f, -0.9f))], Rate))));

    [Theory, Trait("Report", "inspectrum 135")]
    [InlineData(127.4)]
    [InlineData(127.5)]
    [InlineData(128)]
    public void UnsignedBytesDecodeAlikeAroundAnyMidpoint(double midpoint)
    {
        // The carrier is off the centre, so that it has no DC of its own.
        Iq[] moved = Samples.Noise(Cell.Length, 1, 1e-4);
        Signal.Add([.. Cell.Select((sample, n) => sample * Iq.FromTurns(n * 0.25))], moved);
        File.WriteAllBytes(In("b.cu8"), [.. Iq.Floats(moved.AsSpan()).ToArray().Select(value => (byte)Math.Round((128 * value) + midpoint))]);
        Assert.Equal(Clean(), Blocks(Decode(In("b.cu8"), "--rate", "13M/12")));
        Iq[] samples = Samples.Read(In("b.cu8"), Rate);
        new DcBlocker(Rate / 4).Process(samples, samples);
        Assert.InRange(Samples.At(samples, 0).Magnitude, 0, Decibels.ToAmplitude(-60));
    }

    [Fact]
    public void ACutOffSampleAndSomeThatAreNotFiniteOnlyWarn()
    {
        Iq[] spoilt = [.. Cell];
        (spoilt[0], spoilt[100_000], spoilt[400_000]) = (new(float.NaN, 0), new(0, float.NegativeInfinity), new(float.NaN, float.NaN));
        File.AppendAllBytes(Samples.Write(In("b.cf32"), spoilt, Rate), new byte[5]);
        Outcome outcome = Finish(Spawn(["decode", In("b.cf32"), "--air", "gsm", "--rate", "13M/12", "--json"]));
        Assert.Equal(Clean(), Blocks(outcome.Expect(0)["cells"][0]));
        Assert.Matches("warning: .*cut off.*\nwarning: 3 samples are not finite", outcome.Errors);
    }

    [Fact]
    public void ACellThatStartsLateIsFound() =>
        Assert.Equal(Clean(), Blocks(Decode(Samples.Write(In("b"), [.. Samples.Noise(1_500_000, 1, 1e-4), .. Cell], Rate))).Intersect(Clean()));

    [Theory, Trait("Report", "kalibrate-rtl 3")]
    [InlineData(40)]
    [InlineData(-40)]
    public void ThreeCellsComeStrongestFirstAndAgreeOnTheOscillator(int ppm)
    {
        JsonArray cells = Run("decode", ThreeCells(ppm), "--json").Expect(0)["cells"].AsArray();
        Assert.Equal([18, 14, 16], cells.Select(cell => (int)cell["arfcn"]));
        Assert.All(cells, cell => Assert.Equal(ppm, (double)cell["ppm"], 0.25));
    }

    [Fact, Trait("Report", "kalibrate-rtl 3")]
    public void AnOscillatorThatMovesCarriersByAChannelIsCalledAmbiguous()
    {
        JsonNode result = Run("decode", ThreeCells(250), "--json").Expect(0);
        Assert.Contains("ambiguous", (string)result["diagnosis"]);
        Assert.Equal([null, null, null], result["cells"].AsArray().Select(cell => cell["ppm"]));
    }

    [Fact, Trait("Report", "hackrf 109")]
    public void AMirroredRecordingIsDecodedWithAWarning()
    {
        JsonNode result = Run("decode", Samples.Write(In("b"), [.. Cell.Select(sample => new Iq(sample.Q, sample.I))], Rate), "--json").Expect(0);
        Assert.Contains("mirrored", (string)result["diagnosis"]);
        Assert.Equal(Clean(), Blocks(result["cells"][0]));
    }

    [Theory, Trait("Report", "gr-gsm 17")]
    [InlineData(64e6 / 112, "1M", "about 571.")]
    [InlineData(2.4e6, "1M", "about 2.")]
    public void AWrongRateIsNamedWithTheRightOne(double rate, string declared, string guess) =>
        Assert.Matches($"wrong sample rate.*{guess}", Diagnosis(Samples.Write(In("b.cf32"), Samples.Resample(Cell, Rate, rate), rate), "--rate", declared));

    [Theory]
    [InlineData("ci16", "cf32")]
    [InlineData("cf32", "ci16")]
    [InlineData("cu8", "ci16")]
    public void AWrongFormatIsNamedWithTheRightOne(string format, string declared) =>
        Assert.Contains($"give --format {format}", Diagnosis(Samples.Write(In($"b.{format}"), Cell, Rate), "--rate", "13M/12", "--format", declared));

    [Fact]
    public void SilenceNoiseOverloadAndMistuningAreToldApart()
    {
        Assert.StartsWith("no signal", Diagnosis(Samples.Write(In("a"), new Iq[400_000], Rate)));
        Assert.StartsWith("no signal", Diagnosis(Samples.Write(In("b"), Samples.Noise(400_000, 1), Rate)));
        Assert.StartsWith("overload", Diagnosis(Samples.Write(In("c.ci16"), Samples.Noise(400_000, 1, 4), Rate), "--rate", "1M"));
        Assert.StartsWith("the recording is too short", Diagnosis(Samples.Write(In("d"), Cell[..3], Rate)));

        // A receiver's filter has let only the skirt of a carrier 330 kHz away into this recording.
        var moved = new Iq[Cell.Length];
        Mixer.Mix(Cell, moved, 0, 330e3 / Rate);
        Iq[] skirt = Samples.Resample(moved, Rate, 500e3);
        Signal.Add(Samples.Noise(skirt.Length, 2, 1e-5), skirt);
        Assert.Matches("^frequency too far off.*above", Diagnosis(Samples.Write(In("e"), skirt, 500e3)));
    }

    [Fact]
    public void AClippedRecordingThatStillDecodesSaysSo() =>
        Assert.StartsWith("overload", (string)Run("decode", Samples.Write(In("b.ci8"), [.. Cell.Select(sample => sample * 2.5f)], Rate), "--rate", "13M/12", "--json").Expect(0)["diagnosis"]);

    [Fact]
    public void ALongRecordingNeedsLittleMemory()
    {
        // 40 s in all, and 15,000 blocks. The heap is held to a third of the 200 MB that the whole process may use.
        using (FileStream file = File.Create(In("long.ci8")))
        {
            byte[] part = File.ReadAllBytes(Samples.Write(In("part.ci8"), AcquisitionTests.Transmit(new(CodingScheme.Cs2, new(1)), 26 * 51), Rate));
            for (int copy = 0; copy < 7; copy++)
                file.Write(part);
        }

        Outcome outcome = Finish(Spawn(["decode", In("long.ci8"), "--rate", "13M/12", "--json"], ("DOTNET_GCHeapHardLimit", "0x4000000")));
        Assert.InRange(outcome.Expect(0)["cells"][0]["blocks"].AsArray().Count, 14_500, 15_300);
    }

    private static JsonNode Decode(string path, params string[] options)
    {
        JsonNode result = Run(["decode", path, "--air", "gsm", "--json", .. options]).Expect(0);
        Assert.Null((string)result["diagnosis"]);
        return Assert.Single(result["cells"].AsArray());
    }

    private static string Diagnosis(string path, params string[] options)
    {
        JsonNode result = Run(["decode", path, "--json", .. options]).Expect(1);
        Assert.Empty(result["cells"].AsArray());
        return (string)result["diagnosis"];
    }

    private static string[] Blocks(JsonNode cell) =>
        [.. cell["blocks"].AsArray().Select(block => $"{block["fn"]} {block["ts"]} {block["channel"]} {block["cs"]} {block["usf"]} {block["hex"]}")];

    private string[] Clean() => Blocks(Decode(Samples.Write(In("clean"), Cell, Rate)));

    // ARFCNs 14, 16 and 18, as a receiver whose oscillator is off hears them.
    private string ThreeCells(int ppm)
    {
        const double Wide = 2e6, Centre = 938.2e6;
        double fast = 1 + (1e-6 * ppm);
        Iq[] sum = Samples.Noise(800_000, 1, 1e-3);
        foreach ((int arfcn, float gain) in new[] { (14, 0.6f), (16, 0.3f), (18, 1f) })
        {
            Iq[] cell = Samples.Resample(AcquisitionTests.Transmit(new(CodingScheme.Cs1, new((ulong)arfcn)), 91), Rate, Wide * fast)[..sum.Length];
            Mixer.Mix(cell, cell, 0, (((935e6 + (0.2e6 * arfcn)) / fast) - Centre) / Wide, gain);
            Signal.Add(cell, sum);
        }

        return Samples.Write(In("three"), sum, Wide, Centre);
    }
}

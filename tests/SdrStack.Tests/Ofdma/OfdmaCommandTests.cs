using System.Diagnostics;
using System.Text.Json.Nodes;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Ofdma;

/// <summary>The air interface as a user meets it: settings, files and radios.</summary>
public class OfdmaCommandTests : VirtualBench
{
    [Theory]
    [InlineData("cell.seed=1048576", "cell.seed", "20 bits", "1048575")]
    [InlineData("""cell.carriers=[{}, { "seed": 2000000 }]""", "cell.carriers[1].seed", "20 bits")]
    [InlineData("cell.carriers=5", "cell.carriers", "from 1 to 4")]
    [InlineData("cell.carriers=[]", "cell.carriers", "from 1 to 4")]
    [InlineData("cell.ports=512", "cell.ports", "from 16 to 416")]
    [InlineData("cell.ports=20", "multiple of 16")]
    [InlineData("cell.hopping=fast", "none, block, symbol")]
    [InlineData("""cell={ "hopping": "symbol", "pilots": "tile" }""", "cell.pilots", "must be common")]
    [InlineData("cell.reverseFrames=5", "from 1 to 4")]
    [InlineData("cell.uplinkFrequency=1961M", "at least 4.9152 MHz")]
    [InlineData("""cell={ "duplex": "tdd", "uplinkFrequency": "1880M" }""", "only for FDD")]
    [InlineData("cell.neighbour.sector=9", "modulo 8")]
    [InlineData("cell.neighbour.loads=1", "did you mean 'load'")]
    public void ABadSettingIsRefusedWithItsLimit(string change, params string[] words) => Run("link", "ofdma", "--set", change).Refused(2, words);

    [Fact]
    public void CarriersWiderThanTheRadiosStreamAreRefused() =>
        Run(["link", "ofdma", "--set", "cell.carriers=4", .. Radio("r", "mini")]).Refused(2, "30.72 MS/s", "too slow for a signal 35.6352 MHz wide");

    [Fact]
    public void AVersion1ScenarioOpensWholeAndRuns()
    {
        JsonNode report = Run("link", Path.Join(Repository, "tests/SdrStack.Tests/Formats/1/scenario-ofdma.json"), "--json").Expect(0);
        Assert.Equal("OFDMA sector 300 at 2350 MHz, TDD 2:1, 2 carriers with symbol-rate and block hopping, beside sector 5 at -15 dB and 25% load", (string)report["cell"]);
        Assert.Equal((40_000, 20_000, 6), ((int)report["downlink"]["bytesDelivered"], (int)report["uplink"]["bytesDelivered"], (int)report["handsets"][1]["figures"]["uplinkFormat"]));
    }

    [Theory]
    [InlineData("lime", "usrp", "fdd")]
    [InlineData("n210", "mini", "tdd")]
    public void FilesCrossBetweenTwoProcesses(string atBase, string atHandset, string duplex)
    {
        Process End(string end, int length, string[] radio) =>
            Spawn([end, "ofdma", "--set", $"cell.duplex={duplex}", "--seconds", "10", "--send", RandomFile($"{end}-sent", length), "--receive", In($"{end}-got"), .. radio]);
        (string[] a, string[] b) = (Radio("b", $"{atBase},end=a,ppm=4"), Radio("h", $"{atHandset},end=b,ppm=-6"));
        (Process mast, Process handset) = (End("base", 60_000, a), End("handset", 50_000, b));
        (Outcome first, Outcome second) = (Finish(mast), Finish(handset));
        first.Expect(0);
        Assert.Equal(19_600, (double)second.Expect(0)["handsets"][0]["figures"]["cfoHz"], 30.0);
        AssertSameFile(In("base-sent"), In("handset-got"));
        AssertSameFile(In("handset-sent"), In("base-got"));
    }

    [Fact]
    public void BothEndsShareOneRadioAndItsLostSamplesLoseNoData()
    {
        JsonNode report = Run(["link", "ofdma", "--send", RandomFile("sent", 100_000), "--receive", In("back"), .. Radio("r", "usrp,drop_at=0.1,drop=30000")]).Expect(0);
        AssertSameFile(In("sent"), In("back"));
        Assert.Equal((30_000, 1), ((int)report["radio"]["samplesLost"], (int)report["handsets"][0]["figures"]["connections"]));
    }

    [Fact]
    public void ACaptureHoldsEveryChannelAndTheUsersBytes()
    {
        Run("link", "ofdma", "--send", Write("sent", "Hop, hop."), "--pcap", In("c.pcap")).Expect(0);
        Outcome shown = Finish(Start("tshark", ["-n", "-r", In("c.pcap"), "-T", "fields", "-e", "data.data"]));
        shown.Expect(0);
        string[] packets = shown.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(["010000", "010001", "010002", "010102", "010103", "010104"], packets.Select(packet => packet[..6]).Distinct().Order());
        Assert.Equal(["010002", "010102"], packets.Where(packet => packet.Contains(Convert.ToHexStringLower("Hop, hop."u8))).Select(packet => packet[..6]));
    }

    [Fact]
    public void AGeneratedWaveformFillsItsBandAndLittleElse()
    {
        const int Size = 4096;
        Run("generate", "ofdma", "--output", In("a.sigmf-meta"), "--seconds", "0.15").Expect(0);
        Iq[] samples = Samples.Read(In("a"));
        Assert.Equal(0.04, Samples.Power(samples.AsSpan(samples.Length - 100_000)), 0.002);
        (Fft fft, Iq[] spectrum, double[] power) = (new(Size), new Iq[Size], new double[Size]);
        foreach (Iq[] block in samples[^(25 * Size)..].Chunk(Size))
        {
            fft.Forward([.. block.Select((sample, n) => sample * (1 - float.CosPi(2f * n / Size)))], spectrum);
            power = [.. power.Zip(spectrum, (sum, bin) => sum + bin.Power)];
        }

        double Level(double fromHz, double toHz) => Decibels.FromPower(power.Where((_, bin) => Math.Min(bin, Size - bin) * 1200.0 is double hz && hz >= fromHz && hz < toHz).Average());
        Assert.Equal(Level(0, 1e6), Level(1.9e6, 1.98e6), 0.5);
        Assert.InRange(Level(2.35e6, 2.46e6) - Level(0, 1e6), -100, -40);
        Run("decode", In("a.sigmf-meta"), "--air", "ofdma").Refused(2, "cannot be decoded", "--pcap");
    }
}

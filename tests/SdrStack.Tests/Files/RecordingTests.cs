using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using SdrStack.Air.Gsm;
using SdrStack.Hardware.Files;
using SdrStack.Radio;
using SdrStack.Tests.Gsm;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Files;

/// <summary>Recordings as other programs write them. GNU tar and gzip make the archives.</summary>
public class RecordingTests : Sandbox
{
    private static readonly Iq[] Two = [new(0.5f, -0.25f), new(-1, 0.125f)];

    [Theory]
    [InlineData("ci8", "40 E0 80 10")]
    [InlineData("cu8", "C0 60 00 90")]
    [InlineData("ci16", "4000 E000 8000 1000")]
    [InlineData("cu16", "C000 6000 0000 9000")]
    [InlineData("ci32", "40000000 E0000000 80000000 10000000")]
    [InlineData("cu32", "C0000000 60000000 00000000 90000000")]
    [InlineData("cf32", "3F000000 BE800000 BF800000 3E000000")]
    [InlineData("cf64", "3FE0000000000000 BFD0000000000000 BFF0000000000000 3FC0000000000000")]
    public void EveryComplexDatatypeIsReadInBothByteOrders(string datatype, string bigEndian)
    {
        byte[][] words = [.. bigEndian.Split(' ').Select(Convert.FromHexString)];
        foreach ((string order, IEnumerable<byte> bytes) in new[] { ("be", words.SelectMany(word => word)), ("le", words.SelectMany(Enumerable.Reverse)) })
            Samples.AssertClose(Two.Select(Samples.Exact), Samples.Read(Pair("a", [.. bytes], $"{datatype}_{order}")), datatype == "cu8" ? 0.006 : 1e-4);
    }

    [Fact]
    public void HeadersBetweenCapturesAndATrailerAreLeftOut()
    {
        File.WriteAllBytes(In("a.dat"), [9, 9, 9, 0x40, 0xE0, 9, 0x80, 0x10, 9, 9]);
        Write("a.sigmf-meta", """
            { "global": { "core:datatype": "ci8", "core:sample_rate": 1e6, "core:dataset": "a.dat", "core:trailing_bytes": 2, "core:offset": 70 },
              "captures": [{ "core:sample_start": 70, "core:header_bytes": 3 }, { "core:sample_start": 71, "core:header_bytes": 1 }, { "core:sample_start": 900 }] }
            """);
        Assert.Equal(Two, Samples.Read(In("a.sigmf-meta")));
        Assert.Equal(Two, Samples.Read(In("a.dat")));
    }

    [Fact]
    public void SamplesThatTheMetadataCallsLostBecomeZeros()
    {
        using var recording = Recording.Open(Pair("a", [0x40, 0xE0, 0x80, 0x10], "ci8", """{ "core:sample_start": 0, "core:global_index": 5 }, { "core:sample_start": 1, "core:global_index": 7 }"""));
        Assert.Equal([Two[0], default, Two[1]], recording.Parts.Single().Read(0, new Iq[9]).ToArray());
        Assert.Contains("lost in 1 place", Assert.Single(recording.Warnings));
    }

    [Fact]
    public void EachTuningOfARecordingIsDecoded()
    {
        byte[] weak = Cell(1, 0.01), strong = Cell(2, 1e-4);
        string path = Pair("a", [.. weak, .. new byte[4000], .. strong], "ci16_le", $$"""
            { "core:sample_start": 0, "core:frequency": 935.2e6 }, { "core:sample_start": 5000, "core:frequency": 935.2e6 },
            { "core:sample_start": {{weak.Length / 4}}, "core:frequency": 936e6 }, { "core:sample_start": {{(weak.Length / 4) + 1000}}, "core:frequency": 937e6 }
            """);
        JsonNode result = Run("decode", path, "--json").Expect(0);
        Assert.Equal([10, 1], result["cells"].AsArray().Select(cell => (int)cell["arfcn"]));
        Assert.Equal(Run("decode", Pair("b", weak, "ci16_le"), "--json").Expect(0)["cells"][0]["blocks"].ToJsonString(), result["cells"][1]["blocks"].ToJsonString());
        Assert.Null(result["diagnosis"]);
    }

    [Theory]
    [InlineData("a.sigmf", "--format=pax")]
    [InlineData("a.sigmf", "--format=v7")]
    [InlineData("a.tar", "--format=gnu")]
    [InlineData("a.sigmf.gz", "--gzip")]
    public void AnArchiveIsReadWithoutUnpacking(string name, string option)
    {
        Directory.CreateDirectory(In("días"));
        Pair("días/a", [0x40, 0xE0, 0x80, 0x10], "ci8");
        Write("días/._a.sigmf-meta", "attributes");
        Finish(Start("tar", ["-cf", In(name), option, "-C", Folder, "días"])).Expect(0);
        Assert.Equal(Two, Samples.Read(In(name)));
        ZipFile.CreateFromDirectory(In("días"), In("a.sigmf.zip"));
        Assert.Equal(Two, Samples.Read(In("a.sigmf.zip")));
    }

    [Fact]
    public void TarUnpacksOurArchiveAndOneThatIsCutOffStillOpens()
    {
        Iq[] noise = Samples.Noise(5000, 1);
        Finish(Start("tar", ["-xf", Samples.Write(In("a.sigmf"), noise, 1e6), "-C", Folder])).Expect(0);
        Assert.Equal(noise, Samples.Read(In("a/a.sigmf-meta")));
        File.WriteAllBytes(In("cut.sigmf"), File.ReadAllBytes(In("a.sigmf"))[..30_000]);
        using var cut = Recording.Open(In("cut.sigmf"));
        Assert.Equal(noise[..3000], cut.Parts[0].Read(0, new Iq[3000]).ToArray());
        Assert.Contains("cut off", Assert.Single(cut.Warnings));
    }

    [Theory]
    [InlineData("a.cfile", "0000003F000080BE")]
    [InlineData("a.CS16", "004000E0")]
    [InlineData("a.cs8", "40E0")]
    [InlineData("a.cu8", "C060")]
    public void AnExtensionNamesARawFormat(string name, string hex)
    {
        File.WriteAllBytes(In(name), Convert.FromHexString(hex));
        Samples.AssertClose([Two[0].Exact()], Samples.Read(In(name), 1e6), 0.006);
    }

    [Fact]
    public void AGqrxNameGivesFormatRateAndFrequency()
    {
        File.Move(Samples.Write(In("a.cf32"), Two, 1), In("gqrx_20240131_235959_935200000_1800000_fc.raw"));
        using var reader = IqReader.Open(In("gqrx_20240131_235959_935200000_1800000_fc.raw"));
        Assert.Equal((1.8e6, 935.2e6, Two[1]), (reader.SampleRate, reader.FrequencyHz, reader.Read(1, new Iq[1])[0]));
    }

    [Theory]
    [InlineData("cat a.sigmf-data", "- --format ci16 --rate 1083333")]
    [InlineData("cat a.sigmf-data", "/dev/stdin --format ci16 --rate 1083333")]
    [InlineData("tar -cz a.sigmf-data a.sigmf-meta", "-")]
    [InlineData("cat a.sigmf-data | sox -t s16 -c 2 -r 1083333 - -t wav -", "-")]
    public void APipeDecodesAsItsFileDoes(string source, string arguments)
    {
        JsonNode expected = Run("decode", Pair("a", Cell(1, 1e-4), "ci16_le"), "--json").Expect(0)["cells"][0];
        JsonNode piped = Finish(Start("sh", ["-c", $"cd \"$0\" && {source} | dotnet \"$1\" decode {arguments} --json", Folder, typeof(Cli.Program).Assembly.Location])).Expect(0)["cells"][0];
        Assert.NotEmpty(expected["blocks"].AsArray());
        Assert.Equal(expected["blocks"].ToJsonString(), piped["blocks"].ToJsonString());
    }

    [Theory]
    [InlineData("\"core:sample_rate\": 1e15", "", "line 2: global.core:sample_rate (1e15) must be from")]
    [InlineData("\"core:sample_rate\": \"1,5M\"", "", "ambiguous")]
    [InlineData("\"core:samplerate\": 1e6", "", "line 2: global.core:sample_rate is missing; give --rate; by 'core:samplerate', did you mean 'core:sample_rate'?")]
    [InlineData("\"core:sample_rate\": 1e6, \"core:num_channels\": 1e6", "", "from 1 to 64")]
    [InlineData("\"core:sample_rate\": 1e6, \"core:metadata_only\": true", "", "without its samples")]
    [InlineData("\"core:sample_rate\": 1e6", "{ \"core:sample_start\": 2 }, { \"core:sample_start\": 1 }", "line 3: captures[1].core:sample_start (1) lies before")]
    [InlineData("\"core:sample_rate\": 1e6", "{ \"core:header_bytes\": 100 }", "is empty")]
    public void ImpossibleMetadataIsRefusedWithItsLine(string global, string captures, string words)
    {
        Write("a.sigmf-data", "12345678");
        Run("decode", Write("a.sigmf-meta", $"{{ \"global\": {{ \"core:datatype\": \"ci8\",\n{global} }},\n\"captures\": [{captures}] }}")).Refused(2, words);
    }

    [Fact]
    public void AWaveformThatNoDiskHoldsIsRefusedAtOnce()
    {
        Run("generate", "gsm", "--seconds", "1e7", "--rate", "100M", "--output", In("a.cf32")).Refused(2, "would take 8000000 GB");
        Assert.Empty(Directory.GetFiles(Folder));
    }

    private string Pair(string stem, byte[] samples, string datatype, string captures = "")
    {
        File.WriteAllBytes(In($"{stem}.sigmf-data"), samples);
        File.WriteAllText(In($"{stem}.sigmf-meta"), $$"""{ "global": { "core:datatype": "{{datatype}}", "core:sample_rate": 1083333 }, "captures": [{{captures}}] }""", Encoding.UTF8);
        return In($"{stem}.sigmf-meta");
    }

    private byte[] Cell(ulong seed, double noise)
    {
        Iq[] cell = AcquisitionTests.Transmit(new(CodingScheme.Cs1, new(seed)), 40);
        SdrStack.Radio.Dsp.Signal.Add(Samples.Noise(cell.Length, seed, noise), cell);
        return File.ReadAllBytes(Samples.Write(In("cell.ci16"), cell, GsmTiming.SampleRate));
    }
}

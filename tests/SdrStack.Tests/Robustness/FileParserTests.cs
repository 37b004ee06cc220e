using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using CsCheck;
using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Flights;
using SdrStack.Lab.Regression;
using SdrStack.Lab.Scenarios;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Robustness;

/// <summary>Whatever a file holds, it is read, or it is refused with a message that names it.</summary>
public class FileParserTests : Sandbox
{
    private const string Metadata = """
        { "global": { "core:datatype": "ci16_le", "core:sample_rate": 1e6, "core:num_channels": 1, "core:offset": 0, "core:trailing_bytes": 4, "core:metadata_only": false },
          "captures": [{ "core:sample_start": 0, "core:header_bytes": 4, "core:global_index": 0, "core:frequency": 9e8 }, { "core:sample_start": 9, "core:global_index": 12 },
            { "core:sample_start": 20, "core:header_bytes": 1, "core:frequency": 8e8 }], "annotations": [{ "core:label": "a" }] }
        """;

    private static readonly string Formats = Path.Join(Repository, "tests/SdrStack.Tests/Formats/1");

    private static readonly Gen<string> Value = Gen.OneOf(
        Gen.OneOf("null", "true", "[]", "{}", "[[]]", "[null]", "[{}]", "\"\"", "\",\"", "\"\\u0000\"", "\"NaN\"", "-0", "0.5", "1e308", "1e999", "-1e308", "1e-308", "2147483647", "4294967296", "9007199254740993"),
        Gen.Int[-2, 20].Select(number => $"{number}"), Gen.Int[0, 2000].Select(number => $"{number}"), Gen.Long.Select(number => $"{number}"),
        Gen.Int[0, 130].Array[0, 70].Select(list => $"[{string.Join(',', list)}]"), Gen.String[Gen.Char["0123456789.,-:=/ eMkarfcntuhz"], 0, 9].Select(text => $"\"{text}\""));

    public static TheoryData<string> Scenarios =>
        [.. Directory.GetFiles(Formats, "scenario*.json").Concat(Directory.GetFiles(Path.Join(Repository, "scenarios"), "*.json")).Select(path => Path.GetRelativePath(Repository, path))];

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void Scenario(string sample) => Survives("a.json", Json(File.ReadAllText(Path.Join(Repository, sample))), 400, path => ScenarioFile.Load(path));

    [Fact]
    public void RadioConfiguration() => Survives("a.json", Json(File.ReadAllText(Path.Join(Formats, "hw-config.json"))), 1000, path => HardwareConfig.Load(path));

    [Fact]
    public void SweepResult() => Survives("a.json", Json(File.ReadAllText(Path.Join(Formats, "sweep.json"))), 1000, path => SweepFile.Read(path));

    [Fact]
    public void Baseline() => Survives("a.baseline", Json(File.ReadAllText(Path.Join(Formats, "regress.baseline"))), 1000, path => _ = new BaselineFile(path, mustExist: true));

    [Fact]
    public void Flight() => Survives("flight.json", Json(File.ReadAllText(Path.Join(Formats, "flight/flight.json"))), 1000, path => FlightNote.Read(path));

    [Fact]
    public void SigMfMetadata()
    {
        RandomFile("a.sigmf-data", 200);
        Survives("a.sigmf-meta", Json(Metadata), 1000, ReadAll);
    }

    [Theory]
    [InlineData("a.wav", false)]
    [InlineData("a.wav", true)]
    [InlineData("a.sigmf", false)]
    public void Container(string name, bool large)
    {
        byte[] valid = large ? [.. WavFile.Header(new("", SampleFormat.Raw[1], 1e6, 9e8), 1L << 32), .. new byte[40]] : File.ReadAllBytes(Samples.Write(In(name), Samples.Noise(10, 1), 1e6, 9e8));
        Survives(name, Damaged(valid), 1000, ReadAll);
    }

    [Fact]
    public void CompressedFile()
    {
        Directory.CreateDirectory(In("in"));
        byte[] wav = File.ReadAllBytes(Samples.Write(In("a.wav"), Samples.Noise(10, 1), 1e6));
        Samples.Write(In("in/a"), Samples.Noise(10, 1), 1e6);
        ZipFile.CreateFromDirectory(In("in"), In("a.zip"));
        using (GZipStream packed = new(File.Create(In("a.gz")), CompressionLevel.Optimal))
            packed.Write(wav);
        foreach (string name in (string[])["a.zip", "a.gz"])
            Survives(name, Damaged(File.ReadAllBytes(In(name))), 500, ReadAll);
    }

    [Theory]
    [InlineData("gsm", "1M")]
    [InlineData("lte", "1.92M")]
    public void AnyBytesAsSamplesGiveADiagnosis(string air, string rate) =>
        Gen.Select(Gen.OneOf("cf32", "ci16", "cu8", "cf64"), Arbitrary.Bytes(16, 300), Gen.OneOf(1, 1, 30, 1000)).Holds(16, ((string Format, byte[] Bytes, int Copies) file) =>
        {
            File.WriteAllBytes(In("a.bin"), [.. Enumerable.Repeat(file.Bytes, file.Copies).SelectMany(bytes => bytes)]);
            Assert.NotEmpty((string)Run("decode", In("a.bin"), "--air", air, "--rate", rate, "--format", file.Format, "--json").Expect(1)["diagnosis"]);
        });

    private static Gen<byte[]> Damaged(byte[] valid) => Gen.Frequency(
        (6, Arbitrary.Spoilt(valid)), (1, Gen.Int[0, valid.Length].Select(length => valid[..length])), (1, Arbitrary.Bytes(0, 600)),
        (1, Gen.Select(Gen.Int[0, valid.Length], Arbitrary.Bytes(0, 64), (length, tail) => (byte[])[.. valid[..length], .. tail])));

    // Besides damage to its bytes, any value in the place of one of its own.
    private static Gen<byte[]> Json(string valid)
    {
        // The look-ahead lets a list or an object match as well as each value inside it.
        Group[] values = [.. Regex.Matches(valid, """(?<=":\s*|[[,]\s*)(?=("[^"]*"(?!:)|[-0-9][-0-9.e]*|true|false|\[[^][]*\]|\{[^{}]*\}))""").Select(match => match.Groups[1])];
        return Gen.Frequency((1, Damaged(Encoding.UTF8.GetBytes(valid))), (2, Gen.Select(Gen.OneOf(values), Value, (old, value) =>
            Encoding.UTF8.GetBytes(valid[..old.Index] + value + valid[(old.Index + old.Length)..]))));
    }

    private static void ReadAll(string path)
    {
        using var recording = Recording.Open(path);
        Assert.All(recording.Parts, part => Assert.Equal(part.Length, part.Read(0, new Iq[10_000]).Length));
    }

    private void Survives(string name, Gen<byte[]> files, int cases, Action<string> read)
    {
        int refused = 0;
        files.Holds(cases, bytes =>
        {
            // Some file systems write a file to the disk at once if it was emptied first.
            File.Delete(In(name));
            File.WriteAllBytes(In(name), bytes);
            try
            {
                read(In(name));
            }
            catch (BadInputException error)
            {
                refused++;
                Assert.Contains(Folder, error.Message);
            }
        });
        Assert.InRange(refused, cases / 50, cases - (cases / 50));
    }
}

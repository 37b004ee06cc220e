using System.Buffers.Binary;
using SdrStack.Hardware.Files;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Files;

/// <summary>SoX writes the files that we read, and reads those that we write.</summary>
public class WavTests : Sandbox
{
    private const long FiveGibibytes = 5L << 30;

    private static readonly Iq[] Tone = Samples.Tone(1000, 0.0123, 0.5f);

    [Theory, Trait("Report", "sigmf-python 60")]
    [InlineData("unsigned-integer", 8, 0.012)]
    [InlineData("signed-integer", 16, 1e-4)]
    [InlineData("signed-integer", 24, 1e-6)]
    [InlineData("signed-integer", 32, 1e-6)]
    [InlineData("floating-point", 32, 1e-6)]
    [InlineData("floating-point", 64, 1e-6)]
    public void EveryEncodingGivesTheSameTone(string encoding, int bits, double tolerance)
    {
        string path = FromSox("baseband_935200000Hz_12-00-00.wav", "-e", encoding, "-b", $"{bits}");
        Samples.AssertClose(Tone.Select(Samples.Exact), Samples.Read(path), tolerance);
        using var recording = Recording.Open(path);
        Assert.Equal((2e6, 935.2e6, 0), (recording.Parts[0].SampleRate, recording.Parts[0].FrequencyHz, recording.Warnings.Count));
    }

    [Theory]
    [InlineData("ci16")]
    [InlineData("ci24")]
    [InlineData("cf32")]
    public void SoxReadsWhatWeWrite(string format)
    {
        using (IqWriter writer = new(In("a.wav"), SampleFormat.Find(format)))
        {
            writer.Write(Tone);
            writer.Commit(2e6, 935.2e6, "a tone");
        }

        Finish(Start("sox", [In("a.wav"), "-t", "f32", "-r", "2000000", In("a.cf32")])).Expect(0);
        Samples.AssertClose(Tone.Select(Samples.Exact), Samples.Read(In("a.cf32"), 1), 1e-4);
        using var reader = IqReader.Open(In("a.wav"));
        Assert.Equal(935.2e6, reader.FrequencyHz);
    }

    [Theory]
    [InlineData(4000, "LIST\u0004\0\0\0INFO", 0)]
    [InlineData(0, "", 1)]
    [InlineData(400, "", 1)]
    [InlineData(uint.MaxValue, "", 1)]
    public void ALengthIsBelievedOnlyIfItFits(uint stated, string after, int warnings)
    {
        File.WriteAllBytes(In("b.wav"), WithLength(stated));
        File.AppendAllText(In("b.wav"), after);
        using var recording = Recording.Open(In("b.wav"));
        Assert.Equal((Tone.Length, warnings), (recording.Parts[0].Length, recording.Warnings.Count));
    }

    [Fact, Trait("Report", "SDR++ 92")]
    public void AWrappedLengthIsReadFullyWithAWarning()
    {
        using Recording recording = Sparse(WithLength(unchecked((uint)FiveGibibytes))[..44]);
        Assert.Contains("4 GiB", Assert.Single(recording.Warnings));
    }

    [Fact, Trait("Report", "SDR++ 92")]
    public void PastFourGibibytesWeWriteRf64()
    {
        RecordingInfo info = new("", SampleFormat.Find("ci16"), 2e6, null);
        Assert.Equal("RIFF"u8, WavFile.Header(info, uint.MaxValue - 1003).AsSpan(0, 4));
        Assert.Equal("RF64"u8, WavFile.Header(info, uint.MaxValue - 3).AsSpan(0, 4));
        using Recording recording = Sparse(WavFile.Header(info, FiveGibibytes));
        Assert.Empty(recording.Warnings);

        // From a pipe, SoX reads the header and does not search the samples for more chunks.
        Assert.Equal($"{FiveGibibytes / 4}", Finish(Start("sh", ["-c", "head -c 9999 \"$0\" | sox --info -s -", In("large.wav")])).Output.Trim());
    }

    [Fact]
    public void WhatIsNotIqIsRefused()
    {
        Run("decode", FromSox("mono.wav", "-c", "1")).Refused(2, "has 1 channel", "demodulated audio");
        Run("decode", FromSox("law.wav", "-e", "a-law")).Refused(2, "WAV format 6");
        Run("decode", Write("raw.wav", "12345678")).Refused(2, "no WAV header");
    }

    private string FromSox(string name, params string[] options)
    {
        Finish(Start("sox", ["-D", "-t", "f32", "-c", "2", "-r", "2000000", Samples.Write(In("tone.cf32"), Tone, 1), .. options, In(name)])).Expect(0);
        return In(name);
    }

    private byte[] WithLength(uint stated)
    {
        byte[] bytes = File.ReadAllBytes(FromSox("a.wav", "-e", "signed-integer", "-b", "16"));
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(40), stated);
        return bytes;
    }

    // Opens 5 GiB of samples, and checks that the very last is reached.
    private Recording Sparse(byte[] header)
    {
        using (FileStream file = File.Create(In("large.wav")))
        {
            file.Write(header);
            file.Position += FiveGibibytes - 4;
            file.Write([0x00, 0x40, 0x00, 0xE0]);
        }

        var recording = Recording.Open(In("large.wav"));
        Assert.Equal([new(0.5f, -0.25f)], recording.Parts[0].Read((FiveGibibytes / 4) - 1, new Iq[9]).ToArray());
        return recording;
    }
}

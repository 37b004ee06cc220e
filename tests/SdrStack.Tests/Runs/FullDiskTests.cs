using System.Xml.Linq;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Runs;

/// <summary>Each run has a tiny disk in a mount namespace of its own. What it left there is copied out afterwards.</summary>
public class FullDiskTests : VirtualBench
{
    [Fact]
    public void ARunEndsWithItsReportARecordingThatDecodesAndAWholeCapture()
    {
        Outcome outcome = OnDisk(16_000, "link", "gsm", "--seconds", "100", "--record", In("disk/r"), "--pcap", In("disk/c.pcap"), "--json");
        outcome.Refused(2, "the disk is full", "disk/r-");
        Assert.InRange((double)outcome.Json["airSeconds"], 0.9, 1);
        Assert.Equal(21, (int)Run("decode", In("kept/r-downlink.sigmf-meta"), "--json").Expect(0)["cells"][0]["bsic"]);
        Assert.InRange(Samples.Read(In("kept/r-uplink")).Length, 900_000, 1_050_000);
        Assert.InRange(Packets("kept/c.pcap"), 100, 1000);
    }

    [Fact]
    public void ACaptureEndsAtAWholePacket()
    {
        OnDisk(300, "link", "ofdma", "--pcap", In("disk/c.pcap")).Refused(2, "c.pcap': the disk is full");
        Assert.InRange(Packets("kept/c.pcap"), 100, 2000);
    }

    [Fact]
    public void WhatArrivedOfAFileIsKept()
    {
        OnDisk(100, "link", "ofdma", "--send", RandomFile("a", 400_000), "--receive", In("disk/b")).Refused(2, "b': the disk is full");
        Assert.Equal(File.ReadAllBytes(In("a"))[..102_400], File.ReadAllBytes(Assert.Single(Directory.GetFiles(In("kept")), file => file.EndsWith("b.partial", StringComparison.Ordinal))));
    }

    [Theory, Trait("Report", "SDR++ 92")]
    [InlineData("r.sigmf-meta")]
    [InlineData("r.wav")]
    public void ARecordingFromARadioIsKeptWithATrueHeader(string name)
    {
        OnDisk(2000, ["record", "--frequency", "900M", "--rate", "2M", "--format", "ci16", "--output", In($"disk/{name}"), .. Radio("r", "usrp")]).Refused(2, "the disk is full", "are kept");
        using var recording = Hardware.Files.Recording.Open(In($"kept/{name}"));
        Assert.Empty(recording.Warnings);
        Assert.InRange(recording.Parts[0].Length, 400_000, 512_000);
    }

    [Fact]
    public void ASuiteKeepsTheLastReportsThatFitted()
    {
        string[] scenarios = [.. Enumerable.Range(0, 3).Select(n => Write($"{n}.json", $$"""{ "air": "ofdma", "seconds": 0.12, "expect": { "maxAcquisitionSeconds": {{n}} } }"""))];
        Outcome outcome = OnDisk(400, ["regress", .. scenarios, "--junit", In("disk/j.xml"), "--html", In("disk/r.html")]);
        outcome.Refused(2, "r.html': the disk is full");
        Assert.Matches("it holds the results up to scenario [12] of 3", outcome.Errors);
        Assert.Contains("the flight recording of 0 was not saved", outcome.Errors);
        Assert.Equal(3, XDocument.Load(In("kept/j.xml")).Descendants("system-out").Count());
        Assert.EndsWith("</html>\n", File.ReadAllText(In("kept/r.html")));
    }

    // Wireshark fails on a capture that ends inside a packet.
    private int Packets(string capture)
    {
        Outcome counted = Finish(Start("capinfos", ["-c", "-M", "-T", "-r", In(capture)]));
        counted.Expect(0);
        return int.Parse(counted.Output.Split('\t')[^1], System.Globalization.CultureInfo.InvariantCulture);
    }

    private Outcome OnDisk(int kibibytes, params string[] args)
    {
        const string Script = """cd "$0" && mkdir disk && mount -t tmpfs -o "size=$1k" tmpfs disk && shift && { dotnet "$@"; status=$?; cp -r disk kept; exit $status; }""";
        Outcome outcome = Finish(Start("unshare", ["--map-root-user", "--mount", "sh", "-c", Script, Folder, $"{kibibytes}", typeof(Cli.Program).Assembly.Location, .. args]));
        Assert.Empty(Directory.GetFiles(In("kept"), ".sdrstack-*", SearchOption.AllDirectories));
        return outcome;
    }
}

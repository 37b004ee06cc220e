using System.Diagnostics;
using System.Text.Json.Nodes;
using SdrStack.Lab.Traffic;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Runs;

/// <summary>Each end runs in a network namespace of its own, whose only way out is its virtual radio.</summary>
public class TunTests : VirtualBench
{
    private const string Base = "10.45.0.1", Handset = "10.45.0.2";

    [Fact]
    public void PingCrossesGsmBothWaysAndAgainAfterTheHandsetIsRestarted()
    {
        (string[] a, string[] b) = (Radio("a", "lime,end=a,ppm=4"), Radio("b", "usrp,end=b,ppm=-6"));
        using End mast = new(["base", "gsm", "--tun", .. a]);
        using (End first = new(["handset", "gsm", "--tun", .. b]))
        {
            first.Ping(Base);
            mast.Ping(Handset, "-s", "2000", "-p", "c0dbdcdd");
            Assert.InRange((int)first.Stop(0)["tun"]["received"], 5, 20);
        }

        using End second = new(["handset", "gsm", "--tun", "cell0", "--tun-address", "10.45.0.77/16", .. b]);
        second.Ping(Base);
        Assert.Contains("inet 10.45.0.77/16", second.Do("ip", "address", "show", "cell0").Output);
        second.Stop(0);
        mast.Stop(0);
    }

    [Fact]
    public void PingAndIperfCrossLteTdd()
    {
        const int Bytes = 400_000;
        (string[] a, string[] b) = (Radio("a", "lime,end=a,ppm=4"), Radio("b", "usrp,end=b,ppm=-6"));
        using End mast = new(["base", "lte-tdd", "--tun", .. a]), handset = new(["handset", "lte-tdd", "--tun", .. b]);
        handset.Ping(Base);
        foreach (string[] direction in new[] { ["--reverse"], Array.Empty<string>() })
        {
            Process server = mast.Begin("timeout", "100", "iperf3", "--server", "--one-off", "--bind", Base, "--forceflush");
            while (server.StandardOutput.ReadLine() is string line && !line.Contains("listening"))
                continue;
            Outcome client = handset.Do(["iperf3", "--client", Base, "--bytes", $"{Bytes}", "--length", "10000", "--window", "32k", "--json", .. direction]);
            // The sender stops once it has written the last byte, and what is then in flight is not counted.
            Assert.InRange((int)client.Expect(0)["end"]["sum_received"]["bytes"], Bytes - 100_000, 2 * Bytes);
            Finish(server).Expect(0);
        }

        JsonNode report = handset.Stop(0);
        Assert.All(["downlink", "uplink"], flow => Assert.InRange((int)report[flow]["bytesDelivered"], Bytes - 100_000, 3 * Bytes));
        mast.Stop(0);
    }

    [Fact]
    public void AnEndWithoutAnInterfaceIsNamedAsTheCause()
    {
        (string[] a, string[] b) = (Radio("a", "lime,end=a"), Radio("b", "usrp,end=b"));
        using End mast = new(["base", "gsm", "--tun", .. a]);
        WaitUntilStreaming(mast.Process, "a");
        Run(["handset", "gsm", "--seconds", "5", .. b]);
        Assert.Contains("give it --tun", (string)mast.Stop(1)["problems"][0]);
    }

    [Fact]
    public void MistakesAreExplained()
    {
        string[] mast = ["base", "gsm", .. Radio("r", "usrp"), "--tun"];
        Run([.. mast, "a name/with faults"]).Refused(2, "1 to 15 letters");
        Run([.. mast, "--tun-address", "10.45.1/24"]).Refused(2, "such as 10.45.0.1/24");
        Run([.. mast, "--send", RandomFile("a", 5)]).Refused(2, "packets or a file");
        Run([.. mast[..^1], "--tun-address", "none"]).Refused(2, "needs --tun");

        // The inner user has no rights over the outer one's network.
        Finish(Start("unshare", ["--map-root-user", "--net", "unshare", "--map-root-user", "dotnet", typeof(Cli.Program).Assembly.Location, .. mast])).Refused(2, "permission is denied", "Run as root");
    }

    [Fact]
    public void PacketsSurviveAnyCuttingAndAStartInTheMiddleCostsOne()
    {
        Random random = new(1);
        byte[][] packets = [.. Enumerable.Range(0, 40).Select(_ => random.GetItems<byte>([0xC0, 0xDB, 0xDC, 0xDD, 7], random.Next(20, 200)))];
        (PacketLane from, PacketLane to, List<byte[]> arrived) = (new(), new(), []);
        Assert.All(packets, packet => Assert.True(from.TrySend(packet, 0)));
        from.Outgoing.Read(new byte[9]);
        while (from.Outgoing.Available > 0)
        {
            byte[] piece = new byte[Math.Min(from.Outgoing.Available, random.Next(1, 300))];
            from.Outgoing.Read(piece);
            to.Incoming.Write(0, piece, false);
            while (to.Receive() is [_, ..] packet)
                arrived.Add(packet.ToArray());
        }

        Assert.Equal(packets[1..], arrived[1..]);
    }

    [Fact]
    public void TheQueueHoldsAFifthOfASecondOfWhatTheLinkCarries()
    {
        PacketLane lane = new();
        for (int tick = 0; tick < 400; tick++)
        {
            while (lane.TrySend(new byte[998], tick * 0.005))
                continue;
            lane.Outgoing.Read(new byte[5000]);
        }

        Assert.InRange(lane.Outgoing.Available, 190_000, 201_000);
    }

    private sealed class End : IDisposable
    {
        /// <summary>Starts it, and waits until its interface is there.</summary>
        public End(string[] args)
        {
            Process = Start("unshare", ["--map-root-user", "--net", "dotnet", typeof(Cli.Program).Assembly.Location, .. args]);
            Assert.Matches("^the interface .* is up", Process.StandardError.ReadLine());
        }

        public Process Process { get; }

        public Process Begin(params string[] command) => Start("nsenter", ["--target", $"{Process.Id}", "--user", "--net", "--preserve-credentials", .. command]);

        public Outcome Do(params string[] command) => Finish(Begin(command));

        /// <summary>The first ping waits for the link. Then none of three may be lost or changed. The deadlines only guard against hanging.</summary>
        public void Ping(string address, params string[] more)
        {
            Do("ping", "-n", "-c", "1", "-i", "100", "-W", "100", address).Expect(0);
            for (int count = 0; count < 3; count++)
                Assert.Matches(@"(?s)^(?!.*wrong data).*1 received, 0% packet loss", Do(["ping", "-n", "-c", "1", "-W", "100", .. more, address]).Output);
        }

        public JsonNode Stop(int status)
        {
            Interrupt(Process);
            string output = Process.StandardOutput.ReadToEnd();
            Process.WaitForExit();
            return new Outcome(Process.ExitCode, output, Process.StandardError.ReadToEnd()).Expect(status);
        }

        public void Dispose()
        {
            Process.Kill();
            Process.Dispose();
        }
    }
}

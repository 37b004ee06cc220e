using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SdrStack.Air.Gsm;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Running;
using SdrStack.Tests.Support;
using SkiaSharp;

namespace SdrStack.Tests.Runs;

public class LiveViewTests : VirtualBench
{
    private const string Hostile = "<img src=x onerror=alert(1)>[red]";

    [Fact]
    public void ChromiumDrawsEveryPanelAndKeepsNamesAsText()
    {
        using LiveServer server = new(Watch("gsm-hopping", "seconds=1.6", $"name={Hostile}").Monitor, null);
        Outcome browser = Finish(Start("chromium",
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--enable-logging=stderr",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", .. Environment.IsPrivilegedProcess ? (string[])["--no-sandbox"] : [], $"--user-data-dir={In("profile")}",
            "--window-size=1400,1100", "--virtual-time-budget=500", $"--screenshot={In("page.png")}", "--dump-dom", server.Address,
        ]));
        browser.Expect(0);
        Assert.DoesNotContain("CONSOLE", browser.Errors);
        Assert.Contains("<span id=\"scenario\">&lt;img src=x onerror=alert(1)&gt;[red]</span>", browser.Output);
        Assert.Equal(2, Regex.Count(browser.Output, @"EVM 1[12]\.\d%"));
        Assert.Contains("handset 0 is connected</li>", browser.Output);

        // From the top: spectra and symbols, the waterfalls' bright carriers, the rates, and the hops.
        using var page = SKBitmap.Decode(In("page.png"));
        int Count(int top, int bottom, Func<SKColor, bool> like) => page.Pixels[(top * page.Width)..(bottom * page.Width)].Count(like);
        static bool Blue(SKColor colour) => colour is { Red: < 100, Blue: > 200 };
        static bool Orange(SKColor colour) => colour is { Red: > 200, Blue: < 100 };
        Assert.All(
            [Count(110, 230, Blue), Count(110, 230, Orange), Count(240, 330, colour => colour.Green > 150), Count(395, 510, Blue), Count(395, 510, Orange), Count(560, 900, colour => colour == 0xFFC792EA)],
            pixels => Assert.InRange(pixels, 100, 200_000));
    }

    [Fact]
    public async Task ThePageIsServedToThisComputerAloneWhileTheRunGoesOn()
    {
        Process link = Spawn(["link", "gsm", "--web", "--set", "cell.cs=1", "--json"]);
        try
        {
            Uri address = new((await link.StandardError.ReadLineAsync()).Split(' ')[^1]);
            Assert.Equal([IPAddress.Loopback], IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Where(end => end.Port == address.Port).Select(end => end.Address));
            using HttpClient client = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = address };
            while (!((int?)JsonNode.Parse(await client.GetStringAsync("frame.json"))?["report"]["uplink"]["bytesDelivered"] > 0))
                await Task.Delay(50);
            foreach (string file in new[] { "/", "live.js", "live.css" })
                Assert.DoesNotMatch("https?:|//[a-z]", await client.GetStringAsync(file));
            Assert.Equal(HttpStatusCode.NotFound, (await client.GetAsync("gsm")).StatusCode);
            Assert.False((await client.SendAsync(new(HttpMethod.Get, "frame.json") { Headers = { Host = $"other.invalid:{address.Port}" } })).IsSuccessStatusCode);
            Run("link", "gsm", "--web", "--port", $"{address.Port}").Refused(2, "choose another --port");
        }
        finally
        {
            Interrupt(link);
        }

        Assert.True((bool)Finish(link).Expect(0)["passed"]);
    }

    [Fact]
    public void ATerminalShowsTheDashboardUntilAnotherRunComes()
    {
        string Tmux(params string[] args) => Finish(Start("tmux", ["-u", "-f", "/dev/null", "-S", In("tmux"), .. args], ("LANG", "C.UTF-8"))).Output;
        string Await(string pattern) => Enumerable.Range(0, 1200).Select(_ =>
        {
            Thread.Sleep(100);
            return Tmux("capture-pane", "-p");
        }).First(screen => Regex.IsMatch(screen, pattern));
        Tmux("new-session", "-d", "-x", "80", "-y", "24", "bash", "-c", "trap : INT; dotnet \"$@\"; sleep 200", "-", typeof(Cli.Program).Assembly.Location, "link", "gsm", "--seconds", "1e6", "--set", $"name={Hostile}");
        try
        {
            string live = Await(@"(?s)downlink +[5-7]\d\.\d kbit/s +[▁-█].*is connected");
            Assert.StartsWith($"{Hostile}: GPRS", live);
            Assert.Equal(2, Regex.Count(live, @"EVM +1[12]\.\d %.*█"));

            // It makes way for another run on the same terminal.
            string terminal = Tmux("display-message", "-p", "#{pane_tty}").Trim();
            Process other = Start("sh", ["-c", "exec dotnet \"$@\" 2>\"$0\"", terminal, typeof(Cli.Program).Assembly.Location, "link", "gsm", "--web"]);
            try
            {
                Await("(?s)^(?!.*blocks lost)");
            }
            finally
            {
                Interrupt(other);
                Finish(other);
            }

            Tmux("send-keys", "C-c");
            Assert.DoesNotContain("blocks lost", Await("PASSED"));
        }
        finally
        {
            Tmux("kill-server");
        }
    }

    [Theory]
    [InlineData("gsm", 1, "handsets=2", "USF 1")]
    [InlineData("ofdma", 0.3, "channel.fading=etu300", "H1")]
    [InlineData("cdma", 0.3, "channel.fading=etu70", "H1")]
    [InlineData("lte-tdd", 0.4, "cell.spoilShare=0.2", "H1")]
    public void WatchingChangesNoResultAndShowsTheSchedule(string name, double seconds, string change, string label)
    {
        (RunMonitor monitor, RunReport watched) = Watch(name, $"seconds={seconds}", change);
        RunReport alone = SimulatedLink.Run(ScenarioFile.Load(name, $"seconds={seconds}", change), new());
        Assert.Equal((alone.Downlink, alone.Uplink), (watched.Downlink, watched.Uplink));
        LiveFrame frame = monitor.Frame();
        Assert.Contains(frame.Schedule.Marks, mark => mark.Label == label);
        Assert.Contains(frame.Schedule.Marks, mark => mark.Lane.StartsWith("up", StringComparison.Ordinal));
        Assert.Equal(name != "gsm", frame.Schedule.Marks.Any(mark => mark.Repeat));

        // The rates add up to the bytes.
        double bits = frame.Times.Zip(frame.Times.Prepend(0), (end, start) => end - start).Zip(frame.Directions[0].ThroughputBps, (time, rate) => time * rate).Sum();
        Assert.Equal(frame.Report.Downlink.BytesDelivered, bits / 8, 1.0);
    }

    /// <summary>The uplink has no broadcast carrier, so its power lies on the carriers that the timeline names.</summary>
    [Fact]
    public void TheSpectrumHasItsPowerOnTheCarriersOfTheHops()
    {
        LiveFrame frame = Watch("gsm-hopping", "seconds=3", "cell.hopping.jammer=null", "cell.hopping.arfcns=[11,13,23]", "cell.timeslots=[1,2,3,4,5,6,7]").Monitor.Frame();
        Assert.Equal(["hop, ARFCN 11", "hop, ARFCN 13", "hop, ARFCN 23"], frame.Schedule.Marks.Select(mark => mark.Lane).Where(lane => lane[0] == 'h').Distinct().Order());
        ReceiverView uplink = frame.Directions[1].Receiver;
        float Level(int arfcn) => uplink.SpectrumDb[128 + (int)Math.Round(256 * (new GsmCarrier(GsmBand.All[0], arfcn).UplinkHz - uplink.FrequencyHz) / uplink.SampleRate)];
        Assert.Equal([11, 13, 23], Enumerable.Range(5, 8).Select(n => (2 * n) + 1).Where(arfcn => Level(arfcn) > uplink.SpectrumDb.Min() + 10));
    }

    /// <summary>Nobody empties the rings here, as if the viewer had hung.</summary>
    [Theory]
    [InlineData("gsm", 0.7)]
    [InlineData("ofdma", 0.15)]
    [InlineData("cdma", 0.2)]
    [InlineData("lte-fdd", 0.25)]
    public void TheTestPointsNeitherAllocateNorWait(string name, double seconds)
    {
        Scenario scenario = ScenarioFile.Load(name);
        RunStations stations = null;
        long Allocated(Func<Member, ISampleProcessor> wrap)
        {
            new RunMonitor(1).OnStart(stations = new(scenario, true, [0], null, 1));
            VirtualRunner runner = SimulatedLink.Connect(scenario, [.. stations.Members.Select(wrap)]);
            runner.RunUntil(seconds);
            long before = GC.GetAllocatedBytesForCurrentThread();
            runner.RunUntil(seconds + 0.3);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.True(Allocated(member => member.Station) >= Allocated(member => new Lab.Flights.FlightTape(member.Tapped, 100_000, realTime: true)));
        Assert.All(stations.Members, member => Assert.False(member.Tapped.Glimpses.TryClaim(out Span<Iq> _) || member.Tapped.Symbols.Constellation.TryClaim(out Span<Iq> _)));
    }

    private static (RunMonitor Monitor, RunReport Report) Watch(string name, params string[] changes)
    {
        RunMonitor monitor = new(0.1);
        return (monitor, SimulatedLink.Run(ScenarioFile.Load(name, changes), new() { Watchers = [monitor] }));
    }
}

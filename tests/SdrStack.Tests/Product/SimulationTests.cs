using System.Globalization;
using SdrStack.Lab;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Product;

public class SimulationTests : Sandbox
{
    [Fact]
    public async Task RunsAtOnceAndAgainGiveWhatTheCommandGives()
    {
        var expected = Run("link", "gsm", "--seconds", "1.5", "--snr", "6", "--json").Expect(0);
        Simulation simulation = new("gsm", "seconds=1.5", "channel.snr=6");
        Assert.All(await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => Task.Run(() => simulation.Run()))), result =>
        {
            Assert.Equal((true, (double)expected["airSeconds"], 0), (result.Passed, result.AirSeconds, result.Received.Length));
            foreach ((string name, FlowResult flow) in new[] { ("downlink", result.Downlink), ("uplink", result.Uplink) })
            {
                Assert.Equal(
                    ((string[])["bytesDelivered", "blocks", "blockErrors", "retransmissions", "throughputBps"]).Select(key => (double)expected[name][key]),
                    [flow.BytesDelivered, flow.Blocks, flow.BlockErrors, flow.Retransmissions, flow.ThroughputBps]);
            }
        });
    }

    [Fact]
    public void ALinkThatFailsIsAResult()
    {
        LinkResult result = new Simulation("gsm", "channel.snr=-20").Echo("hello"u8);
        Assert.Equal((false, 0), (result.Passed, result.Received.Length));
        Assert.Contains("found no cell", result.Problems[0]);
    }

    [Fact]
    public void AMistakeOrACancellationThrows()
    {
        Assert.Contains("did you mean 'snr'", Assert.Throws<ArgumentException>(() => new Simulation("gsm", "channel.snt=1")).Message);
        Assert.Throws<OperationCanceledException>(() => new Simulation("gsm").Run(new(canceled: true)));
    }

    [Fact]
    public void TheHostsLocaleIsNeitherUsedNorChanged()
    {
        (CultureInfo before, var commas) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        commas.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = commas;
        Exception error = Record.Exception(() => new Simulation("gsm", "seconds=0"));
        (CultureInfo after, CultureInfo.CurrentCulture) = (CultureInfo.CurrentCulture, before);
        Assert.Contains("from 0.001", error.Message);
        Assert.Same(commas, after);
    }
}

using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Lab.Traffic;
using SdrStack.Stations.Running;

namespace SdrStack.Tests.Product;

public class LateTrafficTests
{
    [Theory]
    [InlineData("gsm", 1.5, "cell.timeslots=[1,2,3,4]")]
    [InlineData("lte-fdd", 0.2, "cell.prb=6")]
    [InlineData("lte-tdd", 0.2, "cell.prb=6")]
    [InlineData("ofdma", 0.15)]
    [InlineData("cdma", 0.15)]
    public void BytesThatComeLaterGetThroughWhileTheOtherDirectionIsFull(string name, double seconds, params string[] changes)
    {
        Scenario scenario = ScenarioFile.Load(name, changes);
        foreach (bool uplink in new[] { false, true })
        {
            (ByteQueue late, ByteQueue arrived) = (new(), new());
            (LinkEnd sender, LinkEnd busy) = (new(0, !uplink, 0, 0, late), new(0, uplink, long.MaxValue, 0, sink: arrived));
            VirtualRunner runner = SimulatedLink.Connect(
                scenario, [scenario.Cell.CreateBase([(uplink ? busy : sender).Endpoint], new(), new(1)), scenario.Cell.CreateHandset(0, (uplink ? sender : busy).Endpoint, new(), new(2))]);
            runner.RunUntil(seconds);
            Assert.InRange(busy.Endpoint.Sender.Counters.Bytes, 1000, long.MaxValue);
            late.Write(0, new byte[1000], false);
            runner.RunUntil(1.5 * seconds);
            Assert.Equal(1000, arrived.Available);
        }
    }
}

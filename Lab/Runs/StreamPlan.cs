using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

/// <summary>One receiver's samples, and the stations that hear them.</summary>
/// <param name="Name">What its recording is called.</param>
/// <param name="Members">Their places in <see cref="RunStations.Members"/>.</param>
/// <param name="SampleRate">The stream's, which need not be theirs.</param>
/// <param name="FrequencyHz">Its centre.</param>
internal sealed record StreamPlan(string Name, IReadOnlyList<int> Members, double SampleRate, double FrequencyHz)
{
    /// <summary>What is stepped with the stream. Where both ends share it, the two directions lie side by side.</summary>
    public ISampleProcessor Connect(RunStations stations)
    {
        ICellPlan cell = stations.Scenario.Cell;
        Member[] members = [.. Members.Select(index => stations.Members[index])];
        (double down, double up) = members is [{ IsBase: true }, _, ..] ? cell.SideBySideHz : default;
        return members is [Member only] && Math.Abs((SampleRate / cell.SampleRate) - 1) < 1e-8
            ? only.Tapped
            : new Multiplexer([.. members.Select(member => member.IsBase ? new Tenant(member.Tapped, up, down) : new(member.Tapped, down, up))], cell.SampleRate, SampleRate, cell.SearchBandwidth);
    }
}

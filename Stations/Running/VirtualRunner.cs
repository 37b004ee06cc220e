using SdrStack.Radio;
using SdrStack.Radio.Channel;

namespace SdrStack.Stations.Running;

/// <summary>Runs stations in lock-step on a simulated medium, as fast as the processor allows. They share nothing but its samples.</summary>
/// <param name="step">The samples in each step, well under the shortest lead.</param>
internal sealed class VirtualRunner(int step)
{
    private readonly List<(ISampleProcessor Station, Terminal Terminal)> _stations = [];
    private readonly Iq[] _received = new Iq[step], _sent = new Iq[step];

    /// <summary>The true time that every station has reached.</summary>
    public double Seconds { get; private set; }

    public void Add(ISampleProcessor station, Terminal terminal) => _stations.Add((station, terminal));

    public void RunUntil(double seconds)
    {
        while (true)
        {
            (ISampleProcessor station, Terminal terminal) = _stations[0];
            foreach ((ISampleProcessor other, Terminal place) in _stations)
            {
                if (place.TrueSeconds < terminal.TrueSeconds)
                    (station, terminal) = (other, place);
            }

            if (terminal.TrueSeconds >= seconds)
                break;
            terminal.Receive(_received);
            station.Step(_received, _sent);
            terminal.Transmit(_sent);
        }

        Seconds = seconds;
    }
}

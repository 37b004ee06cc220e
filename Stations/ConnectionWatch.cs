namespace SdrStack.Stations;

/// <summary>Counts a handset's connections, and publishes their starts and ends.</summary>
internal sealed class ConnectionWatch(int handset, EventRing events)
{
    private bool _connected;

    public int Connections { get; private set; }

    public void Update(long time, bool connected)
    {
        if (connected == _connected)
            return;
        _connected = connected;
        Connections += connected ? 1 : 0;
        events.Publish(new(connected ? EventKind.Connected : EventKind.Disconnected, time, Index: handset));
    }
}

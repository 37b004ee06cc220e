using SdrStack.Air.Ofdma;
using SdrStack.Mac.Scheduling;

namespace SdrStack.Mac.Ofdma;

/// <summary>A base station's scheduler. It hands out hop ports, and never knows which subcarriers they are.</summary>
internal sealed class BaseMac
{
    // No packet is made smaller than this, so that ARQ's report and some data fit.
    private const int LeastOctets = 20;

    // From a grant to the frame that it grants, and on until that has been received.
    private const int SlotsKept = 32;

    private readonly Sector _sector;
    private readonly LinkSettings _settings;
    private readonly ProportionalFair[] _fairness;
    private readonly List<Assignment>[] _granted;
    private readonly float[] _rates;
    private readonly int[] _chosen = new int[ControlBlock.Entries];

    public BaseMac(Sector sector, LinkSettings settings, Connection[] connections)
    {
        (_sector, _settings, Connections, _rates) = (sector, settings, connections, new float[connections.Length]);
        _fairness = [new(connections.Length), new(connections.Length)];
        _granted = [.. Enumerable.Range(0, SlotsKept * sector.Carriers.Count).Select(_ => new List<Assignment>(ControlBlock.Entries))];
    }

    /// <summary>By handset number.</summary>
    public Connection[] Connections { get; }

    /// <summary>What handsets were told to send in a reverse frame.</summary>
    public List<Assignment> Granted(Slot slot, int carrier) => _granted[(carrier * SlotsKept) + (int)(slot.Count % SlotsKept)];

    public void OnProbe(Slot slot, int handset, int lateness)
    {
        Connections[handset].OnProbe(slot, lateness);
        foreach (List<Assignment> granted in _granted)
        {
            for (int n = granted.Count - 1; n >= 0; n--)
            {
                if (granted[n].Handset == handset)
                    granted.RemoveAt(n);
            }
        }
    }

    /// <summary>Plans one carrier's forward frame, and the reverse frames that no later one could grant.</summary>
    public void Schedule(Slot slot, int carrier, ControlBlock control)
    {
        control.Clear();
        if (carrier == 0)
            Command(slot, control);
        (int span, int frames) = (0, 0);
        do
            frames += _sector.Duplex.HasFrame(Link.Reverse, slot.After(Slot.Turnaround + span++)) ? 1 : 0;
        while (!_sector.Duplex.HasFrame(Link.Forward, slot.After(span)));

        // The frames share the control block's entries.
        for (int delay = 0; delay < span; delay++)
        {
            Slot later = slot.After(Slot.Turnaround + delay);
            if (!_sector.Duplex.HasFrame(Link.Reverse, later))
                continue;
            int first = control.Assignments.Count;
            Fill(Link.Reverse, later, carrier, Feedback.Groups(Connections.Length), control.Room / (1 + frames--), control.Assignments);
            for (int n = first; n < control.Assignments.Count; n++)
                Granted(later, carrier).Add(control.Assignments[n] = control.Assignments[n] with { Delay = delay });
        }

        Fill(Link.Forward, slot, carrier, ControlBlock.Ports.End, control.Room, control.Assignments);
    }

    private void Command(Slot slot, ControlBlock control)
    {
        Array.ForEach(_fairness, static fairness => fairness.Age());
        for (int n = 0; n < Connections.Length; n++)
        {
            Connection connection = Connections[(slot.Count + n) % Connections.Length];
            connection.Expire(slot);
            if (control.Commands.Count < ControlBlock.Entries / 2 && connection.NextCommand(slot) is Command command)
                control.Commands.Add(command);
        }
    }

    private void Fill(Link link, Slot slot, int carrier, int group, int entries, List<Assignment> assignments)
    {
        bool common = link == Link.Forward && _sector.Carriers[carrier].CommonPilots;
        foreach (Connection connection in Connections)
            _rates[connection.Handset] = connection.Phase == ConnectionPhase.Open ? 1 : 0;
        for (; entries > 0 && OldestFailed(link, carrier, Numerology.Tiles - group) is Assignment failed; entries--)
        {
            assignments.Add(Connections[failed.Handset].Lane(link, carrier).Repeat(failed, group, slot));
            (group, _rates[failed.Handset]) = (assignments[^1].Ports.End, 0);
        }

        foreach (Connection connection in Connections)
        {
            HarqLane lane = connection.Lane(link, carrier);
            _rates[connection.Handset] *= _rates[connection.Handset] > 0 && lane.HasFreeProcess && Waiting(link, slot, connection) > 0 ? (float)PacketFormat.All[lane.Format].Efficiency : 0;
        }

        int count = 0;
        for (; count < entries && _fairness[(int)link].Pick(_rates) is >= 0 and int handset; count++)
            (_chosen[count], _rates[handset]) = (handset, 0);

        // The chosen share the ports equally. The least deserving goes first, so that what it leaves goes to the most.
        for (; count > 0; count--)
        {
            Connection connection = Connections[_chosen[count - 1]];
            HarqLane lane = connection.Lane(link, carrier);
            PacketFormat format = PacketFormat.All[lane.Format];
            int free = Numerology.Tiles - group, least = format.GroupsFor(LeastOctets, common);
            int groups = Math.Max(least, Math.Min(format.GroupsFor(Waiting(link, slot, connection), common), Math.Min(free / count, _settings.MostGroups)));
            if (groups > (count > 1 ? free / 2 : free))
                continue;
            assignments.Add(lane.Start(new(group, groups), slot));
            int octets = format.Octets(groups, common);
            _fairness[(int)link].Serve(connection.Handset, octets);
            connection.Backlog -= link == Link.Reverse ? octets : 0;
            group += groups;
        }
    }

    private static long Waiting(Link link, Slot slot, Connection connection) => link == Link.Forward ? connection.Data.Waiting(slot) : connection.Backlog;

    // Of the handsets that have nothing in this frame yet.
    private Assignment? OldestFailed(Link link, int carrier, int groups)
    {
        (Assignment Last, Slot SentIn)? oldest = null;
        foreach (Connection connection in Connections)
        {
            if (_rates[connection.Handset] > 0 && connection.Lane(link, carrier).OldestFailed(groups) is { } failed && !(oldest?.SentIn.Count < failed.SentIn.Count))
                oldest = failed;
        }

        return oldest?.Last;
    }
}

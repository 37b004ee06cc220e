using SdrStack.Air.Ofdma;

namespace SdrStack.Mac.Ofdma;

/// <summary>How a base station runs its links.</summary>
/// <param name="Attempts">How often HARQ sends a packet at most.</param>
/// <param name="Format">A packet format to use instead of adapting.</param>
/// <param name="MostGroups">The most groups of hop ports that a handset gets of a carrier in one frame.</param>
internal sealed record LinkSettings(int Attempts = Assignment.MostAttempts, int? Format = null, int MostGroups = Numerology.Tiles);

internal enum HarqState
{
    Free,
    InFlight,

    /// <summary>Waits to be sent again.</summary>
    Failed,
}

/// <summary>A base station's HARQ processes and choice of rate, for one link of one handset on one carrier.</summary>
internal sealed class HarqLane(Link link, int handset, LinkSettings settings)
{
    // The margin settles where a tenth of first attempts fail.
    private const double RiseDb = 0.27, FallDb = RiseDb / 9, FirstMarginDb = 1, LeastMarginDb = -3, MostMarginDb = 10;

    private readonly (HarqState State, Assignment Last, Slot SentIn)[] _processes = new (HarqState, Assignment, Slot)[Assignment.Processes];
    private double _marginDb;

    /// <summary>The effective SNR, as reported or measured.</summary>
    public double SnrDb { get; set; }

    public int Format => settings.Format ?? PacketFormat.Best(SnrDb - _marginDb);

    public bool HasFreeProcess => FreeProcess >= 0;

    private int FreeProcess => Array.FindIndex(_processes, static process => process.State == HarqState.Free);

    public void Reset()
    {
        _marginDb = FirstMarginDb;
        for (int process = 0; process < _processes.Length; process++)
            _processes[process] = (HarqState.Free, new(link, handset, default, 0, process, true, 0), default);
    }

    /// <summary>Of the packets that wait to be sent again and fit into so many groups, the one that has waited longest.</summary>
    public (Assignment Last, Slot SentIn)? OldestFailed(int groups)
    {
        (Assignment Last, Slot SentIn)? oldest = null;
        foreach ((HarqState state, Assignment last, Slot sentIn) in _processes)
        {
            if (state == HarqState.Failed && last.Ports.Groups <= groups && !(oldest?.SentIn.Count < sentIn.Count))
                oldest = (last, sentIn);
        }

        return oldest;
    }

    public Assignment Start(PortRange ports, Slot slot) => Send(_processes[FreeProcess].Last with { Ports = ports, Format = Format, Attempt = 0 }, slot);

    public Assignment Repeat(Assignment last, int firstGroup, Slot slot) => Send(last with { Ports = last.Ports with { First = firstGroup }, Attempt = last.Attempt + 1 }, slot);

    /// <summary>Takes the outcome of a process's latest attempt. A packet that is given up is left to ARQ.</summary>
    public void Settle(int process, bool arrived)
    {
        ref var settled = ref _processes[process];
        if (settled.Last.Attempt == 0)
            _marginDb = Math.Clamp(_marginDb + (arrived ? -FallDb : RiseDb), LeastMarginDb, MostMarginDb);
        settled.State = arrived || settled.Last.Attempt + 1 >= settings.Attempts ? HarqState.Free : HarqState.Failed;
        settled.Last = settled.Last with { Toggle = settled.Last.Toggle != arrived };
    }

    /// <summary>Settles the forward packets that a handset's feedback speaks of.</summary>
    public void Settle(Feedback feedback, Slot heardIn)
    {
        SnrDb = Feedback.LowestCqiDb + feedback.Cqi;
        foreach ((HarqState state, Assignment last, Slot sentIn) in _processes)
        {
            bool arrived = last.Toggle == (((feedback.Toggles >> last.Process) & 1) != 0);
            if (state == HarqState.InFlight && (arrived || sentIn.Count + Slot.Turnaround <= heardIn.Count))
                Settle(last.Process, arrived);
        }
    }

    private Assignment Send(Assignment assignment, Slot slot)
    {
        _processes[assignment.Process] = (HarqState.InFlight, assignment, slot);
        return assignment;
    }
}

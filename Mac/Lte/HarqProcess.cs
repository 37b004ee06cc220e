using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Mac.Lte;

internal enum HarqState
{
    Free,

    /// <summary>Sent or granted, and not yet answered.</summary>
    Waiting,

    /// <summary>To be sent again.</summary>
    Failed,
}

/// <summary>One stop-and-wait process, at either end and in either direction.</summary>
/// <param name="largestOctets">The largest block that it must keep; 0 at the receiving end.</param>
internal sealed class HarqProcess(int largestOctets)
{
    private readonly byte[] _kept = new byte[largestOctets];

    public HarqState State { get; set; }

    /// <summary>The indicator, which changes with each new block.</summary>
    public bool NewData { get; private set; }

    /// <summary>The block's size; 0 if it holds none.</summary>
    public int Octets { get; private set; }

    public long FirstSent { get; private set; }

    public long LastSent { get; private set; }

    public int Transmissions { get; private set; }

    /// <summary>The last transmission's. A downlink uses only its width, scheme and version.</summary>
    public Grant Grant { get; private set; }

    /// <summary>Whether the last transmission seems to have been missed altogether, so that its version should be repeated.</summary>
    public bool Missed { get; set; }

    /// <summary>Whether its assignment counts as missed: it was left out on purpose, or the answer showed a miss.</summary>
    public bool Dropped { get; set; }

    public Span<byte> Block => _kept.AsSpan(0, Octets);

    /// <summary>When the oldest block that is still being sent was first sent.</summary>
    public static long? Oldest(HarqProcess[] processes)
    {
        long? oldest = null;
        foreach (HarqProcess process in processes)
            oldest = process.State == HarqState.Free || oldest < process.FirstSent ? oldest : process.FirstSent;
        return oldest;
    }

    public static HarqProcess[] Many(int count, int largestOctets) => [.. Enumerable.Range(0, count).Select(_ => new HarqProcess(largestOctets))];

    public void Clear() => (State, Octets) = (HarqState.Free, 0);

    public void Begin(long time, int octets, bool newData) => (NewData, Octets, FirstSent, Transmissions) = (newData, octets, time, 0);

    public void Send(long time, Grant grant) => (State, LastSent, Grant, Missed, Dropped, Transmissions) = (HarqState.Waiting, time, grant, false, false, Transmissions + 1);

    /// <summary>Frees it if it has reached the limit of transmissions or of time.</summary>
    public void Expire(long now, int mostTransmissions)
    {
        if (now - FirstSent > Bearer.LongestHarq ? State == HarqState.Failed || now - LastSent > 40 : State == HarqState.Failed && Transmissions >= mostTransmissions)
            State = HarqState.Free;
    }
}

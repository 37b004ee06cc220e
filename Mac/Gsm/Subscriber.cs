using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Gsm;

/// <summary>What the base station keeps for one handset from connection to connection.</summary>
internal sealed class Subscriber
{
    public Subscriber(int number, StreamSender downlink, StreamReceiver uplink, CodingScheme? pinned)
    {
        Tlli = Rlc.Identity(number);
        (DownlinkScheme, UplinkScheme) = (new(pinned), new(pinned));
        Downlink = new(downlink, DataBlock.Window, DataBlock.LargestPayload, DownlinkScheme);
        Uplink = new(uplink, DataBlock.Window, DataBlock.LargestPayload);
    }

    public uint Tlli { get; }

    public ArqSender Downlink { get; }

    public ArqReceiver Uplink { get; }

    public SchemeSelector DownlinkScheme { get; }

    public SchemeSelector UplinkScheme { get; }

    public Connection? Connection { get; set; }

    /// <summary>How many blocks it has had of each direction, for fair queueing.</summary>
    public FairShare DownlinkShare { get; } = new();

    public FairShare UplinkShare { get; } = new();

    /// <summary>Whether both streams have ended.</summary>
    public bool IsFinished => Downlink.Stream.IsFinished && Uplink.Stream.IsFinished;
}

/// <summary>A count of blocks served. The least served goes next, but idling saves up only a little credit.</summary>
internal sealed class FairShare
{
    private const int LargestCredit = 64;

    public long Served { get; private set; }

    /// <param name="level">The most that any handset had been served when it was chosen.</param>
    public void Serve(ref long level)
    {
        Served = Math.Max(Served, level - LargestCredit) + 1;
        level = Math.Max(level, Served);
    }
}

using SdrStack.Air.Ofdma;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Ofdma;

internal enum ConnectionPhase
{
    None,

    /// <summary>Its probe was heard, but no feedback yet.</summary>
    Accepted,
    Open,

    /// <summary>Both streams have ended, and the handset is being told.</summary>
    Releasing,
}

/// <summary>What a base station keeps of one handset.</summary>
internal sealed class Connection
{
    // In slots: how long an accepted handset has to answer, how long an open one may be silent, and how long a release is repeated.
    private const int AnswerWithin = 3 * Slot.PerSuperframe, LongestSilence = 500, ReleaseFor = Slot.PerSuperframe, AdjustEvery = 64;

    private readonly HarqLane[] _lanes;
    private Command? _accept;
    private Slot _heard, _adjusted;
    private bool _wasReleased;

    public Connection(int handset, int carriers, StreamSender sender, StreamReceiver receiver, LinkSettings settings, int firstTag)
    {
        (Handset, Tag, Data) = (handset, firstTag, new(sender, receiver, carriers));
        _lanes = [.. Enumerable.Range(0, 2 * carriers).Select(lane => new HarqLane((Link)(lane % 2), handset, settings))];
    }

    public int Handset { get; }

    public int Tag { get; private set; }

    public int Address => Command.AddressOf(Handset, Tag);

    public ConnectionPhase Phase { get; private set; }

    public PacketStream Data { get; }

    /// <summary>The bytes that the handset has to send and has no assignment for.</summary>
    public long Backlog { get; set; }

    /// <summary>By how many samples its frames come late. It is told with the next adjustment.</summary>
    public int Lateness { get; set; }

    public bool IsFinished => Phase == ConnectionPhase.None && (_wasReleased || Data.IsFinished);

    public HarqLane Lane(Link link, int carrier) => _lanes[(2 * carrier) + (int)link];

    /// <summary>A probe always starts anew, since the handset that sent it has.</summary>
    public void OnProbe(Slot slot, int lateness)
    {
        (Phase, Tag, Backlog, Lateness, _heard, _adjusted) = (ConnectionPhase.Accepted, (Tag + 1) % Command.Tags, 0, 0, slot, slot);
        _accept = new(CommandKind.Accept, Handset, Tag, lateness);
        Data.Reset();
        foreach (HarqLane lane in _lanes)
            lane.Reset();
    }

    public void OnFeedback(Slot slot, int carrier, Feedback feedback)
    {
        if (Phase == ConnectionPhase.Releasing)
            return;
        (Phase, Backlog, _heard) = (feedback.IsFinished && Data.IsFinished ? ConnectionPhase.Releasing : ConnectionPhase.Open, feedback.BacklogBytes, slot);
        Lane(Link.Forward, carrier).Settle(feedback, slot);
    }

    /// <summary>Ends a connection whose time is up.</summary>
    public void Expire(Slot slot)
    {
        int patience = Phase switch { ConnectionPhase.Accepted => AnswerWithin, ConnectionPhase.Open => LongestSilence, _ => ReleaseFor };
        if (slot.Count - _heard.Count > patience)
            (_wasReleased, Phase) = (_wasReleased || Phase == ConnectionPhase.Releasing, ConnectionPhase.None);
    }

    /// <summary>What the handset is to be told in a forward frame. It counts as sent.</summary>
    public Command? NextCommand(Slot slot)
    {
        Command? command = Phase switch
        {
            ConnectionPhase.Accepted => _accept,
            ConnectionPhase.Open when slot.Count - _adjusted.Count >= AdjustEvery => new(CommandKind.Adjust, Handset, Tag, Lateness),
            ConnectionPhase.Releasing => new(CommandKind.Release, Handset, Tag),
            _ => null,
        };
        if (command is not null)
            (_accept, Lateness, _adjusted) = (null, 0, slot);
        return command;
    }
}

using SdrStack.Air.Cdma;
using SdrStack.Mac.Scheduling;

namespace SdrStack.Mac.Cdma;

/// <summary>
/// A base station's access and scheduling. A turn is a forward slot and the reverse slot that answers it. An interlace
/// stays with its handset while a packet is unfinished in either direction; otherwise turns go by proportional fairness.
/// </summary>
internal sealed class BaseMac(LinkProfile profile, IReadOnlyList<PacketLink> links)
{
    // After so many turns in a row that a handset was not picked for, it may only finish its packets.
    private const int LongestHold = 3;

    // Slots between access slots, with and without other handsets to serve; between assignments; and between the turns of an idle handset.
    private const int AccessSlots = 48, IdleAccessSlots = 8, AssignSlots = 4, IdleSlots = 8;

    private readonly Subscriber[] _subscribers = [.. links.Select(link => new Subscriber(link))];
    private readonly Turn[] _turns = new Turn[CdmaTiming.Interlaces];
    private readonly ProportionalFair _fair = new(links.Count);
    private readonly float[] _rates = new float[links.Count];
    private long _accessAt;

    public bool IsConnected(int handset) => _subscribers[handset] is { IsOpen: true };

    /// <summary>Whether a probe from this handset would be answered.</summary>
    public bool AwaitsProbe(int handset) => links[handset].HeardAt is null;

    /// <summary>The control word that said what a reverse slot is for.</summary>
    public ControlWord Grant(long reverseSlot) => At(reverseSlot - CdmaTiming.ReplySlots).Word;

    public void OnProbe(long slot, int handset, int advance)
    {
        links[handset].Open(slot, profile);
        (_subscribers[handset].Advance, _subscribers[handset].HasMore) = (advance, false);
    }

    /// <summary>Hears the reverse slot of a turn.</summary>
    /// <param name="slot">Its number.</param>
    /// <param name="word">Its control word, if that was read.</param>
    /// <param name="quality">Its pilot, if that was heard.</param>
    /// <param name="answer">What became of its subpacket.</param>
    /// <param name="awaitsMore">Whether a packet of the handset's is unfinished, and may go on in the interlace's next turn.</param>
    public void OnReply(long slot, ControlWord? word, int? quality, Acknowledgement answer, bool awaitsMore)
    {
        ref Turn turn = ref At(slot - CdmaTiming.ReplySlots);
        Subscriber subscriber = _subscribers[turn.Word.Handset];
        if (subscriber.Link.HeardAt is null)
            return;
        subscriber.Quality = quality ?? subscriber.Quality;
        (turn.Answer, turn.AwaitsMore) = (answer, awaitsMore || (word?.Kind == ControlKind.Traffic && answer == Acknowledgement.Missed));
        if (word is not ControlWord reply || reply.Handset != turn.Word.Handset || reply.Kind == ControlKind.Assign != (turn.Word.Kind == ControlKind.Assign))
        {
            subscriber.Link.OnSilence();
            return;
        }

        (subscriber.IsOpen, subscriber.HasMore) = (true, reply.More);
        subscriber.Link.OnControl(slot, reply);
        subscriber.Link.OnAnswer(slot - CdmaTiming.ReplySlots, reply.Answer);
    }

    public SlotContent Send(long slot)
    {
        ref Turn turn = ref At(slot);
        (Acknowledgement answer, int owner) = (turn.Answer, turn.Word.Handset);
        _fair.Age();
        (bool anyOpen, bool anyAbsent) = (false, false);
        foreach (Subscriber subscriber in _subscribers)
        {
            if (slot - subscriber.Link.HeardAt > PacketLink.Patience)
            {
                subscriber.Link.Close();
                subscriber.IsOpen = false;
            }

            (anyOpen, anyAbsent) = (anyOpen || subscriber.IsOpen, anyAbsent || subscriber.Link.HeardAt is null);
        }

        bool holds = turn.Word.Kind == ControlKind.Traffic && _subscribers[owner].IsOpen && (turn.AwaitsMore || links[owner].IsPending(slot));
        bool access = anyAbsent && slot - _accessAt >= (anyOpen ? AccessSlots : IdleAccessSlots);
        int picked = access ? -1 : Pick(slot), handset = holds ? owner : picked, held = holds && picked != owner ? turn.Held + 1 : 0;
        _accessAt = access && !holds ? slot : _accessAt;
        SlotContent content = handset < 0 ? new(new(access ? ControlKind.Access : ControlKind.Idle, Answer: answer), Boosted: true) : Serve(slot, handset, answer, held <= LongestHold);
        turn = new() { Word = content.Control, Held = held };
        return content;
    }

    private ref Turn At(long forwardSlot) => ref _turns[forwardSlot % CdmaTiming.Interlaces];

    // A handset that is being assigned, or whose reports are growing old, comes before fairness.
    private int Pick(long slot)
    {
        (int stalest, long longest) = (-1, 0);
        for (int handset = 0; handset < _subscribers.Length; handset++)
        {
            Subscriber subscriber = _subscribers[handset];
            long waited = slot - subscriber.TurnAt;
            if (subscriber is { IsOpen: false, Link.HeardAt: not null } && waited >= AssignSlots * _subscribers.Length)
                return handset;
            _rates[handset] = subscriber.IsOpen && (subscriber.HasMore || subscriber.Link.HasNew(slot)) ? subscriber.Link.Capacity : 0;
            (stalest, longest) = subscriber.IsOpen && waited > longest ? (handset, waited) : (stalest, longest);
        }

        int fairest = _fair.Pick(_rates);
        return longest >= (fairest < 0 ? IdleSlots : 2 * (IdleSlots + (2 * _subscribers.Length))) ? stalest : fairest;
    }

    private SlotContent Serve(long slot, int handset, Acknowledgement answer, bool mayBegin)
    {
        Subscriber subscriber = _subscribers[handset];
        subscriber.TurnAt = slot;
        if (!subscriber.IsOpen)
            return new(ControlWord.Assignment(handset, subscriber.Advance), Boosted: true);
        _fair.Serve(handset, subscriber.Link.Capacity);
        return subscriber.Link.Send(slot, new(ControlKind.Traffic, handset, answer, subscriber.Quality, mayBegin), mayBegin);
    }

    private record struct Turn(ControlWord Word, int Held, Acknowledgement Answer, bool AwaitsMore);

    private sealed class Subscriber(PacketLink link)
    {
        public PacketLink Link => link;

        /// <summary>Whether it has answered its assignment.</summary>
        public bool IsOpen { get; set; }

        public int Advance { get; set; }

        public int Quality { get; set; }

        public bool HasMore { get; set; }

        public long TurnAt { get; set; }
    }
}

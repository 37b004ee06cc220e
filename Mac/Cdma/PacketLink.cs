using SdrStack.Air.Cdma;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Cdma;

/// <summary>What one end has sent, for reports.</summary>
internal readonly record struct SentTotals(long Packets, long PacketBits, long Subpackets, long RatioDb);

/// <summary>
/// One end of one handset's link. It keeps a packet in each interlace and sends subpackets of it until one is acknowledged;
/// the ARQ above recovers a packet that is given up. Time is the slot number.
/// </summary>
internal sealed class PacketLink
{
    /// <summary>A connection ends after so many slots without a word from the other end.</summary>
    public const int Patience = 400;

    private const int Interlaces = CdmaTiming.Interlaces, Window = 256;

    // A block may take all of its subpackets to arrive, and so may the report on it, which first has to wait for a turn.
    private const int ReportAge = (2 * (Preamble.MostSubpackets - 1) * Interlaces) + CdmaTiming.ReplySlots + 1, PollAge = ReportAge + (6 * Interlaces);

    private readonly int _handset;
    private readonly ArqLink _arq;
    private readonly FlowCounters _sent, _received;
    private readonly PowerController _power;
    private readonly Packet[] _packets = [.. Enumerable.Range(0, Interlaces).Select(_ => new Packet())];
    private LinkProfile _profile;
    private long? _bothFinishedAt;

    /// <param name="handset">Whose link.</param>
    /// <param name="sender">What this end sends.</param>
    /// <param name="receiver">Where it delivers.</param>
    /// <param name="power">Chooses how.</param>
    public PacketLink(int handset, StreamSender sender, StreamReceiver receiver, PowerController power) =>
        (_handset, _arq, _sent, _received, _power) = (handset, new(sender, receiver, PacketSize.All[^1].PayloadOctets, Window), sender.Counters, receiver.Counters, power);

    public SentTotals Totals { get; private set; }

    /// <summary>When the other end was last heard; null without a connection.</summary>
    public long? HeardAt { get; private set; }

    /// <summary>The octets of the largest packet that it would send now.</summary>
    public int Capacity => _power.SizeFor(long.MaxValue, _profile).PayloadOctets;

    /// <summary>Whether both streams have ended, and the other end has long known so or is gone.</summary>
    public bool IsFinished => _arq.IsFinished && (HeardAt is null || HeardAt - _bothFinishedAt >= 4 * Interlaces);

    /// <summary>Begins a connection.</summary>
    public void Open(long slot, LinkProfile profile)
    {
        Close();
        (HeardAt, _profile) = (slot, profile);
    }

    public void Close()
    {
        (HeardAt, _bothFinishedAt) = (null, null);
        _arq.Reset();
        _power.Reset();
        foreach (Packet packet in _packets)
            packet.Began = null;
    }

    public bool HasNew(long slot) => _arq.Waiting(slot - PollAge) > 0;

    /// <summary>Whether a packet waits to be continued in this slot.</summary>
    public bool IsPending(long slot) => slot - At(slot).Began < _profile.Subpackets * Interlaces;

    /// <summary>Gives up the packet of this slot's interlace, which has gone to another handset.</summary>
    public void Abandon(long slot) => At(slot).Began = null;

    /// <summary>Hears the other end's control word.</summary>
    public void OnControl(long slot, ControlWord word)
    {
        HeardAt = slot;
        _power.OnReport(word.QualityDb);
        _bothFinishedAt = word.Finished && _arq.IsFinished ? _bothFinishedAt ?? slot : null;
    }

    /// <summary>The other end did not answer, or its answer was lost.</summary>
    public void OnSilence() => _power.IsUnanswered = true;

    /// <param name="slot">The slot that is answered.</param>
    /// <param name="answer">What became of it.</param>
    public void OnAnswer(long slot, Acknowledgement answer)
    {
        if (At(slot) is not { Began: not null } packet || packet.SentAt != slot)
            return;
        if (slot == packet.Began && packet.Suffices)
            _power.OnOutcome(packet.RatioDb, answer == Acknowledgement.Ack);
        packet.IsKnown = answer == Acknowledgement.Nak || (packet.IsKnown && _profile.EveryPreamble);

        // If the other end knows nothing of the packet, it needs the first subpacket: the preamble and the systematic bits.
        if (answer == Acknowledgement.Ack)
            packet.Began = null;
        else if (!packet.IsKnown)
            packet.FirstAt = slot + Interlaces;
    }

    /// <summary>Hears of a subpacket that was added to its packet.</summary>
    /// <param name="slot">When.</param>
    /// <param name="payload">The packet, or nothing if it has not decoded yet.</param>
    public void OnSubpacket(long slot, ReadOnlySpan<byte> payload)
    {
        _received.CountHeard(!payload.IsEmpty);
        _arq.Read(payload, slot - ReportAge);
    }

    /// <summary>What to send in a turn.</summary>
    /// <param name="slot">When.</param>
    /// <param name="control">The control word, but for what the link itself knows.</param>
    /// <param name="mayBegin">Whether a new packet may be begun.</param>
    public SlotContent Send(long slot, ControlWord control, bool mayBegin)
    {
        Subpacket? subpacket = IsPending(slot) || (mayBegin && Begin(slot)) ? Next(slot) : null;
        return new(control with { Handset = _handset, Finished = _arq.IsFinished }, _power.IsWeak && !(subpacket?.RatioDb > RatioTable.HighestBoostedDb), subpacket);
    }

    private Packet At(long slot) => _packets[slot % Interlaces];

    private bool Begin(long slot)
    {
        long waiting = _arq.Waiting(slot - PollAge);
        if (waiting == 0)
            return false;
        (Packet packet, PacketSize size) = (At(slot), _power.SizeFor(waiting, _profile));
        Span<byte> room = packet.Payload.AsSpan(0, size.PayloadOctets);
        room[_arq.Write(room, slot, slot - PollAge)..].Clear();
        packet.Header = new(_handset, _power.RateFor(size), 0, (packet.Header.Sequence + 1) % Preamble.Sequences);
        (packet.Began, packet.FirstAt, packet.IsKnown) = (slot, slot, false);
        Totals = Totals with { Packets = Totals.Packets + 1, PacketBits = Totals.PacketBits + size.Bits };
        return true;
    }

    private Subpacket Next(long slot)
    {
        // A subpacket without a preamble is like the first, and one without a ratio message as well has its power too.
        Packet packet = At(slot);
        packet.FirstAt = packet.FirstAt > packet.SentAt ? slot : packet.FirstAt;
        int index = (int)((slot - packet.FirstAt) / Interlaces);
        Rate rate = index == 0 || _profile.EveryPreamble ? _power.RateFor(packet.Header.Rate.Size) : packet.Header.Rate;
        if (index == 0 || !_profile.HoldsRatio)
            (packet.RatioDb, packet.Suffices) = _power.RatioFor(rate, _profile, packet.IsKnown);
        (packet.Header, packet.SentAt) = (packet.Header with { Rate = rate, Subpacket = index }, slot);
        Totals = Totals with { Subpackets = Totals.Subpackets + 1, RatioDb = Totals.RatioDb + packet.RatioDb };
        if (slot != packet.Began)
            _sent.CountRepeat();
        return new(packet.Header, packet.RatioDb, packet.Payload.AsMemory(0, rate.Size.PayloadOctets));
    }

    private sealed class Packet
    {
        public byte[] Payload { get; } = new byte[PacketSize.All[^1].PayloadOctets];

        public Preamble Header { get; set; }

        public int RatioDb { get; set; }

        /// <summary>Null once it is acknowledged or given up.</summary>
        public long? Began { get; set; }

        /// <summary>When subpacket 0 was last sent, or is next to be.</summary>
        public long FirstAt { get; set; }

        public long SentAt { get; set; } = long.MinValue;

        /// <summary>Whether the other end holds a part of it.</summary>
        public bool IsKnown { get; set; }

        public bool Suffices { get; set; }
    }
}

using SdrStack.Air.Cdma;

namespace SdrStack.Mac.Cdma;

/// <summary>A handset's access and turns. It sends only in the reply slot of a control word that lets it.</summary>
/// <param name="number">Its own.</param>
/// <param name="link">Its packets.</param>
/// <param name="random">Gives a number from 0 to one less than its argument.</param>
internal sealed class HandsetMac(int number, PacketLink link, Func<int, int> random)
{
    // After so many unanswered probes it uses only one access slot in so many.
    private const int EagerProbes = 4;

    private int _probes;

    public bool IsConnected => link.HeardAt is not null;

    /// <summary>By how many chips it sends early.</summary>
    public int Advance { get; private set; }

    public void OnCellChanged()
    {
        link.Close();
        _probes = 0;
    }

    /// <summary>Whether to send a probe in the reply slot of this control word.</summary>
    public bool Probes(ControlWord? word) => !IsConnected && word?.Kind == ControlKind.Access && (_probes++ < EagerProbes || random(EagerProbes) == 0);

    /// <summary>Hears a forward slot.</summary>
    /// <param name="slot">Its number.</param>
    /// <param name="profile">The cell's.</param>
    /// <param name="word">Its control word, if that was read.</param>
    /// <param name="answer">What became of its subpacket.</param>
    /// <param name="quality">Of the pilot.</param>
    /// <returns>What to send in its reply slot, if anything.</returns>
    public SlotContent? OnSlot(long slot, LinkProfile profile, ControlWord? word, Acknowledgement answer, int quality)
    {
        if (slot - link.HeardAt > PacketLink.Patience)
            OnCellChanged();
        if (word is not ControlWord control)
            return null;
        long reply = slot + CdmaTiming.ReplySlots;
        if (control.Kind == ControlKind.Assign && control.Handset == number)
        {
            link.Open(slot, profile);
            Advance = control.Advance;
            return new(new(ControlKind.Assign, number, Quality: quality, More: link.HasNew(reply)), Boosted: true);
        }

        if (!IsConnected)
            return null;
        if (control.Kind != ControlKind.Assign)
            link.OnAnswer(reply - CdmaTiming.Interlaces, control.Answer);
        if (control.Kind != ControlKind.Traffic || control.Handset != number)
        {
            link.Abandon(reply);
            return null;
        }

        link.OnControl(slot, control);
        SlotContent content = link.Send(reply, new(ControlKind.Idle, number, answer, quality), mayBegin: control.More);
        return content with { Control = content.Control with { Kind = content.Traffic is null ? ControlKind.Idle : ControlKind.Traffic, More = link.HasNew(reply) } };
    }
}

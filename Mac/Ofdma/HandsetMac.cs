using SdrStack.Air.Ofdma;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Ofdma;

/// <summary>A handset's side of access, HARQ and feedback, once it has found its sector.</summary>
internal sealed class HandsetMac(int number, int carriers, StreamSender sender, StreamReceiver receiver)
{
    // In slots, without a command. The base station sends one at least four times as often.
    private const int LongestSilence = 300;

    private const int SlotsKept = 16;

    private readonly PacketStream _data = new(sender, receiver, carriers);
    private readonly int[] _toggles = new int[carriers];
    private readonly Assignment?[] _last = new Assignment?[2 * carriers * Assignment.Processes];
    private readonly (Slot Slot, Assignment Assignment)?[] _granted = new (Slot, Assignment)?[carriers * SlotsKept];
    private int? _tag;
    private Slot _commanded;

    public bool IsConnected => _tag is not null;

    /// <summary>Whether the base station has said that it, too, has seen both streams end.</summary>
    public bool WasReleased { get; private set; }

    public bool HaveStreamsEnded => _data.IsFinished;

    public int Address => Command.AddressOf(number, _tag.GetValueOrDefault());

    /// <summary>How many samples before it hears a slot it sends that slot.</summary>
    public int Advance { get; private set; }

    public void Disconnect() => _tag = null;

    /// <summary>Called for every forward frame, whether it was decoded or not.</summary>
    public void Expire(Slot slot) => _tag = slot.Count - _commanded.Count > LongestSilence ? null : _tag;

    /// <summary>Obeys a control block.</summary>
    /// <returns>The packet that is to be read in this frame, and whether to combine it with its process's last.</returns>
    public (Assignment Assignment, bool Again)? OnControl(Slot slot, int carrier, ControlBlock control)
    {
        foreach (Command command in control.Commands)
        {
            if (command.Handset == number)
                Obey(slot, command);
        }

        (Assignment, bool)? wanted = null;
        foreach (Assignment assignment in control.Assignments)
        {
            if (!IsConnected || assignment.Handset != number)
                continue;
            Slot later = slot.After(Slot.Turnaround + assignment.Delay);
            if (assignment.Link == Link.Reverse)
                Granted(later, carrier) = (later, assignment);
            else if (assignment.Toggle != (((_toggles[carrier] >> assignment.Process) & 1) != 0))
                wanted = (assignment, Follow(carrier, assignment));
        }

        return wanted;
    }

    /// <summary>Takes a forward packet, which is empty if it failed its check.</summary>
    public void OnPacket(Slot slot, int carrier, Assignment assignment, ReadOnlySpan<byte> packet)
    {
        _toggles[carrier] ^= packet.IsEmpty ? 0 : 1 << assignment.Process;
        _data.Read(slot, packet);
    }

    public Feedback Report(Slot slot, int carrier, int cqi) => new(_toggles[carrier], cqi, Feedback.BacklogOf(_data.Waiting(slot)), _data.IsFinished);

    /// <summary>The packet to send in a reverse frame; empty if there is no assignment.</summary>
    public ReadOnlySpan<byte> Write(Slot slot, int carrier, out Assignment assignment)
    {
        (Slot granted, assignment) = Granted(slot, carrier).GetValueOrDefault();
        return granted != slot ? [] : _data.Write(slot, carrier, assignment.Process, PacketFormat.All[assignment.Format].Octets(assignment.Ports.Groups, commonPilots: false), Follow(carrier, assignment));
    }

    private void Obey(Slot slot, Command command)
    {
        if (command.Kind == CommandKind.Accept && !IsConnected)
        {
            (_tag, Advance) = (command.Tag, 0);
            _data.Reset();
            Array.Clear(_toggles);
            Array.Clear(_last);
            Array.Clear(_granted);
        }

        if (command.Tag != _tag)
            return;

        // The turnaround leaves one frame for the advance, whatever a command says.
        int most = new Numerology(carriers).FrameSamples;
        (_commanded, Advance) = (slot, Math.Clamp(Advance + command.Advance, -most, most));
        if (command.Kind == CommandKind.Release)
            (_tag, WasReleased) = (null, true);
    }

    private ref (Slot Slot, Assignment Assignment)? Granted(Slot slot, int carrier) => ref _granted[(carrier * SlotsKept) + (slot.Count % SlotsKept)];

    // Notes an assignment, and says whether it repeats its process's last.
    private bool Follow(int carrier, Assignment assignment)
    {
        ref Assignment? last = ref _last[(((2 * carrier) + (int)assignment.Link) * Assignment.Processes) + assignment.Process];
        bool again = last is Assignment known && assignment.Repeats(known);
        last = assignment;
        return again;
    }
}

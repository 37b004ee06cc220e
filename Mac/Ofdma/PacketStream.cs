using SdrStack.Air.Ofdma;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Ofdma;

/// <summary>One end's packets: made by ARQ, and kept for as long as HARQ may send them again.</summary>
internal sealed class PacketStream(StreamSender sender, StreamReceiver receiver, int carriers)
{
    // The slots that HARQ may take over a packet and then over the report of it.
    private const int RoundTrip = 160;

    private readonly ArqLink _arq = new(sender, receiver, PacketFormat.LargestOctets, window: carriers == 1 ? 256 : 512);
    private readonly byte[] _kept = new byte[carriers * Assignment.Processes * PacketFormat.LargestOctets];

    public bool IsFinished => _arq.IsFinished;

    public long Waiting(Slot slot) => _arq.Waiting(slot.Count - RoundTrip);

    public void Reset() => _arq.Reset();

    /// <summary>The packet to send for an assignment: a new one, or else its process's last.</summary>
    public ReadOnlySpan<byte> Write(Slot slot, int carrier, int process, int octets, bool again)
    {
        Span<byte> packet = _kept.AsSpan(((carrier * Assignment.Processes) + process) * PacketFormat.LargestOctets, octets);
        if (again)
        {
            sender.Counters.CountRepeat();
            return packet;
        }

        // ARQ ends what it writes with a zero, if there is room.
        int used = _arq.Write(packet, slot.Count, slot.Count - RoundTrip);
        packet[Math.Min(octets, used + 1)..].Fill(PacketFormat.Padding);
        return packet;
    }

    /// <summary>Takes a packet, which is empty if it failed its check.</summary>
    public void Read(Slot slot, ReadOnlySpan<byte> packet)
    {
        receiver.Counters.CountHeard(!packet.IsEmpty);
        _arq.Read(packet, slot.Count - RoundTrip);
    }
}

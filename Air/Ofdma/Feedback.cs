using System.Numerics;
using SdrStack.Air.Coding;

namespace SdrStack.Air.Ofdma;

/// <summary>What a handset reports on each carrier, in one tile. It is all state, so the next report makes up for a lost one.</summary>
/// <param name="Toggles">For each forward HARQ process, the toggle of the last packet that arrived.</param>
/// <param name="Cqi">The forward link's effective SNR, in dB above <see cref="LowestCqiDb"/>.</param>
/// <param name="Backlog">See <see cref="BacklogOf"/>.</param>
/// <param name="IsFinished">Both of its streams have ended.</param>
internal readonly record struct Feedback(int Toggles, int Cqi, int Backlog, bool IsFinished)
{
    public const int Octets = 4, LowestCqiDb = -6, HighestCqi = 31;

    private const int MostTiles = 4, LeastBacklog = 16;

    /// <summary>At most this many bytes wait to be sent, unless it is the highest that can be said.</summary>
    public int BacklogBytes => Backlog == 0 ? 0 : LeastBacklog << (Backlog - 1);

    public static int BacklogOf(long bytes) => bytes == 0 ? 0 : Math.Min(15, 1 + BitOperations.Log2(BitOperations.RoundUpToPowerOf2((ulong)(bytes + LeastBacklog - 1) / LeastBacklog)));

    /// <summary>How many of a reverse frame's first groups of ports are kept for feedback.</summary>
    public static int Groups(int handsets) => Math.Min(handsets, MostTiles);

    /// <summary>A handset's ports in a reverse frame, if it is its turn: four handsets report at a time.</summary>
    public static PortRange? PortsOf(int handset, int handsets, int reverseFrame) =>
        reverseFrame % ((handsets + MostTiles - 1) / MostTiles) == handset / MostTiles ? new(handset % MostTiles, 1) : null;

    public static Feedback Read(ReadOnlySpan<byte> octets)
    {
        BitReader bits = new(octets, 0);
        return new(bits.Read(Assignment.Processes), bits.Read(5), bits.Read(4), bits.ReadFlag());
    }

    public void Write(Span<byte> octets)
    {
        BitWriter bits = new(octets, PacketFormat.Padding);
        bits.Write(Toggles, Assignment.Processes);
        bits.Write(Cqi, 5);
        bits.Write(Backlog, 4);
        bits.Write(IsFinished);
    }
}

namespace SdrStack.Air.Cdma;

/// <summary>The value is the number of bits in a symbol.</summary>
internal enum TrafficModulation
{
    Qpsk = 2,
    Psk8 = 3,
    Qam16 = 4,
}

/// <summary>How a subpacket is sent.</summary>
/// <param name="Size">Of its packet.</param>
/// <param name="Modulation">Of its own symbols.</param>
/// <param name="Copies">How often the preamble and the ratio message are repeated, one of <see cref="CopyCounts"/>.</param>
internal readonly record struct Rate(PacketSize Size, TrafficModulation Modulation, int Copies)
{
    public static ReadOnlySpan<int> CopyCounts => [1, 2, 3, 5];
}

/// <summary>What a subpacket's preamble says.</summary>
/// <param name="Handset">The destination, or on the reverse link the source.</param>
/// <param name="Rate">How the subpacket is sent.</param>
/// <param name="Subpacket">How many of its packet came before it.</param>
/// <param name="Sequence">Tells a packet from the last ones in its interlace.</param>
internal readonly record struct Preamble(int Handset, Rate Rate, int Subpacket, int Sequence)
{
    public const int Bits = 15, Symbols = 96, MostSubpackets = 4, Sequences = 4;

    public ulong Word => (ulong)((Handset << 11) | (Rate.Size.Index << 8) | (((int)Rate.Modulation - 2) << 6) | (Rate.CopyCounts.IndexOf(Rate.Copies) << 4) | (Subpacket << 2) | Sequence);

    /// <returns>Null if it names no size or no modulation.</returns>
    public static Preamble? From(ulong word)
    {
        (int fields, int size, int modulation) = ((int)word, (int)(word >> 8) & 7, (int)(word >> 6) & 3);
        return size >= PacketSize.All.Count || modulation == 3 ? null
            : new(fields >> 11, new(PacketSize.All[size], (TrafficModulation)(modulation + 2), Rate.CopyCounts[(fields >> 4) & 3]), (fields >> 2) & 3, fields & 3);
    }
}

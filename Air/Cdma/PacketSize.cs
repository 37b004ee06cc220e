namespace SdrStack.Air.Cdma;

/// <summary>One size of encoder packet, and the ring of its rate-1/5 code from which subpackets are cut.</summary>
internal sealed class PacketSize
{
    public const int LargestBits = 3864, Parities = 2;

    private const int TailSteps = 6, Streams = 5;

    private PacketSize(int bits, int index)
    {
        (Bits, Index, Interleaver) = (bits, index, CdmaInterleaver.Turbo(bits - TailSteps));
        int[] order = CdmaInterleaver.Subblock(bits);
        IEnumerable<int> Alternate(params int[] streams) => order.SelectMany(_ => streams, Place);
        Ring = [.. Alternate(0), .. Alternate(1, 3), .. Alternate(2, 4)];
    }

    public static IReadOnlyList<PacketSize> All { get; } = [.. ((int[])[408, 792, 1560, 2328, 3096, LargestBits]).Select((bits, index) => new PacketSize(bits, index))];

    /// <summary>With the six steps of the tail.</summary>
    public int Bits { get; }

    public int Index { get; }

    /// <summary>What the encoder takes: the payload, its 16-bit check, two zeros and the 24-bit check.</summary>
    public int InputBits => Bits - TailSteps;

    public int PayloadOctets => (InputBits - CdmaCodes.Crc16.Length - CdmaCodes.Crc24.Length) / 8;

    /// <summary>How many bits the encoder gives, before its tail is repeated.</summary>
    public int CodedBits => (Streams * InputBits) + (3 * TailSteps);

    public int[] Interleaver { get; }

    /// <summary>Places in the encoder's output: the systematic bits, then Y0 and Y0' in turn, then Y1 and Y1'.</summary>
    public int[] Ring { get; }

    // The encoder gives each tail step as X Y0 Y1, and the code sends X X Y0 Y1 Y1.
    private int Place(int step, int stream) =>
        step < InputBits ? (Streams * step) + stream : (Streams * InputBits) + (3 * (step - InputBits)) + Math.Clamp(stream - 1, 0, 2);
}

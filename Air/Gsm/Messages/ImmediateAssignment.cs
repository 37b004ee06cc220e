using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Messages;

/// <summary>Names one access burst: what it said, and its frame number modulo 42,432.</summary>
internal readonly record struct RequestReference(int Coded)
{
    /// <summary>The channel request for one-phase packet access. Its low three bits are random, and never all ones.</summary>
    public const int OnePhaseAccess = 0b01111_000;

    public static bool IsOnePhaseAccess(int request) => request is >= OnePhaseAccess and < OnePhaseAccess + 7;

    public static RequestReference Of(int request, TdmaFrame frame) => new((request << 16) | ((frame.T1 & 31) << 11) | (frame.T3 << 5) | frame.T2);
}

/// <summary>The answer to an access burst: an uplink TBF on one timeslot, with dynamic allocation, under CS-1.</summary>
internal readonly record struct ImmediateAssignment(RequestReference Request, int Timeslot, int Tsc, HopPattern Pattern, int TimingAdvance, int Tfi, int Usf)
{
    private const int UplinkTbf = 0x10, PacketChannel = 1, LongestAllocation = 7;

    // Our own: the channel type is spare in a Packet Channel Description, and this value of it asks for the permutation.
    private const int PermutedChannel = 0b10001;

    /// <param name="block">A CCCH block.</param>
    /// <param name="cell">The cell allocation. If it is empty, so are the carriers of a pattern that hops.</param>
    public static ImmediateAssignment? Read(ReadOnlySpan<byte> block, ChannelSet cell)
    {
        BitReader reader = RadioResource.Body(block);
        if (RadioResource.TypeOf(block) != RrMessage.ImmediateAssignment || (reader.Read(8) & 0xF0) != UplinkTbf || reader.Read(5) is not ((PacketChannel or PermutedChannel) and int type))
            return null;
        int timeslot = reader.Read(3), tsc = reader.Read(3);
        bool hops = reader.ReadFlag();
        int frequencies = reader.Read(12), request = reader.Read(24), advance = reader.Read(8) & 63, octets = reader.Read(8);
        if (octets > LongestAllocation || (!hops && frequencies > 1023))
            return null;
        ChannelSet carriers = cell.Subset(reader.ReadLong(8 * octets));
        if (!reader.ReadHigh() || !reader.ReadHigh() || reader.Read(3) != 0b00_1)
            return null;
        int tfi = reader.Read(5);
        reader.Skip(2);
        HopPattern pattern = hops ? new(carriers, frequencies & 63, frequencies >> 6, type == PermutedChannel) : new(ChannelSet.Of(frequencies));
        return new(new(request), timeslot, tsc, pattern, advance, tfi, reader.Read(3));
    }

    /// <param name="block">Receives the message.</param>
    /// <param name="cell">The cell allocation, which a mobile allocation refers to.</param>
    public void Write(Span<byte> block, ChannelSet cell)
    {
        int octets = Pattern.Hops ? (cell.Count + 7) / 8 : 0;
        BitWriter writer = RadioResource.Begin(block, RrMessage.ImmediateAssignment, 11 + octets);
        writer.Write(UplinkTbf, 8);
        writer.Write(Pattern.Permuted ? PermutedChannel : PacketChannel, 5);
        writer.Write(Timeslot, 3);
        writer.Write(Tsc, 3);
        writer.Write(Pattern.Hops);
        writer.Write(Pattern.Hops ? (Pattern.Maio << 6) | Pattern.Hsn : Pattern.Carriers.Origin, 12);
        writer.Write(Request.Coded, 24);
        writer.Write(TimingAdvance, 8);
        writer.Write(octets, 8);
        writer.Write(cell.AllocationOf(Pattern.Carriers), 8 * octets);
        writer.High();
        writer.High();
        writer.Write(0b00_1, 3); // a packet uplink assignment with a TFI
        writer.Write(Tfi, 5);
        writer.Zeros(2); // no poll; dynamic allocation
        writer.Write(Usf, 3);
        writer.Zeros(1 + 1 + 2 + 1 + 1 + 5 + 1 + 1); // one block a USF, CS-1, no power control, no PTCCH, no starting time
    }
}

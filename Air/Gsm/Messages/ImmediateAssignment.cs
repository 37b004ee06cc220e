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
internal readonly record struct ImmediateAssignment(RequestReference Request, int Timeslot, int Tsc, int Arfcn, int TimingAdvance, int Tfi, int Usf)
{
    private const int UplinkTbf = 0x10, PacketChannel = 1;

    public static ImmediateAssignment? Read(ReadOnlySpan<byte> block)
    {
        BitReader reader = RadioResource.Body(block);
        if (RadioResource.TypeOf(block) != RrMessage.ImmediateAssignment || (reader.Read(8) & 0xF0) != UplinkTbf || reader.Read(5) != PacketChannel)
            return null;
        int timeslot = reader.Read(3), tsc = reader.Read(3);
        bool hops = reader.Read(3) != 0;
        int arfcn = reader.Read(10), request = reader.Read(24), advance = reader.Read(8) & 63;
        if (hops || reader.Read(8) != 0 || !reader.ReadHigh() || !reader.ReadHigh() || reader.Read(3) != 0b00_1)
            return null;
        int tfi = reader.Read(5);
        reader.Skip(2);
        return new(new(request), timeslot, tsc, arfcn, advance, tfi, reader.Read(3));
    }

    public void Write(Span<byte> block)
    {
        BitWriter writer = RadioResource.Begin(block, RrMessage.ImmediateAssignment, 11);
        writer.Write(UplinkTbf, 8);
        writer.Write(PacketChannel, 5);
        writer.Write(Timeslot, 3);
        writer.Write(Tsc, 3);
        writer.Write(Arfcn, 13);
        writer.Write(Request.Coded, 24);
        writer.Write(TimingAdvance, 8);
        writer.Zeros(8); // no mobile allocation
        writer.High();
        writer.High();
        writer.Write(0b00_1, 3); // a packet uplink assignment with a TFI
        writer.Write(Tfi, 5);
        writer.Zeros(2); // no poll; dynamic allocation
        writer.Write(Usf, 3);
        writer.Zeros(1 + 1 + 2 + 1 + 1 + 5 + 1 + 1); // one block a USF, CS-1, no power control, no PTCCH, no starting time
    }
}

using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Messages;

/// <summary>What a GPRS cell with no neighbours broadcasts on its BCCH.</summary>
internal sealed record SystemInformation(GsmCarrier Carrier, LocationArea Area, int CellId, bool Barred)
{
    /// <summary>BS_CV_MAX: how many blocks may pass before an acknowledgement reflects an uplink block.</summary>
    public const int RoundTripBlocks = 3;

    /// <summary>Tx-integer: over how many RACH slots handsets spread their requests.</summary>
    public const int AccessSpread = 12;

    private const int AccessSpreadCode = 9, VariableBitMap = 0b1000_111;

    /// <summary>The cell allocation: the broadcast carrier, and any that packet timeslots hop over.</summary>
    public ChannelSet Channels { get; init; } = ChannelSet.Of(Carrier.Arfcn);

    /// <summary>The cell allocation of a System Information 1, if it is a variable bit map.</summary>
    public static ChannelSet? ReadChannels(ReadOnlySpan<byte> block)
    {
        BitReader reader = RadioResource.Body(block);
        if (RadioResource.TypeOf(block) != RrMessage.SystemInformation1 || reader.Read(7) != VariableBitMap)
            return null;
        var channels = ChannelSet.Of(reader.Read(10));
        for (int offset = 1; offset < ChannelSet.Span; offset++)
            channels = reader.ReadFlag() ? channels.With(channels.Origin + offset) : channels;
        return channels;
    }

    /// <summary>The area that a System Information 3 or 4 names, and the cell that a 3 names.</summary>
    public static (LocationArea Area, int? CellId)? ReadIdentity(ReadOnlySpan<byte> block)
    {
        RrMessage? type = RadioResource.TypeOf(block);
        if (type is not (RrMessage.SystemInformation3 or RrMessage.SystemInformation4))
            return null;
        BitReader reader = RadioResource.Body(block);
        int? cell = type == RrMessage.SystemInformation3 ? reader.Read(16) : null;
        return (LocationArea.Read(ref reader), cell);
    }

    /// <summary>Writes the message that is due in a 51-multiframe.</summary>
    public void Write(int tc, Span<byte> block)
    {
        switch (tc)
        {
            case 0: WriteType1(block); break;
            case 1 or 5: WriteType2(block); break;
            case 2 or 6: WriteType3(block); break;
            case 3 or 7: WriteType4(block); break;
            default: WriteType13(block); break;
        }
    }

    private void WriteType1(Span<byte> block)
    {
        BitWriter writer = RadioResource.Begin(block, RrMessage.SystemInformation1, 21);
        writer.Write(VariableBitMap, 7);
        writer.Write(Channels.Origin, 10);
        for (int offset = 1; offset < ChannelSet.Span; offset++)
            writer.Write(Channels.Contains(Channels.Origin + offset));
        WriteAccessControl(ref writer);
        writer.Low(); // no notification channel
        if (Carrier.Band.IsPcs)
            writer.High();
    }

    private void WriteType2(Span<byte> block)
    {
        BitWriter writer = RadioResource.Begin(block, RrMessage.SystemInformation2, 22);
        writer.Zeros(128); // no neighbours
        writer.Write(0xFF, 8); // every network colour is permitted
        WriteAccessControl(ref writer);
    }

    private void WriteType3(Span<byte> block)
    {
        BitWriter writer = RadioResource.Begin(block, RrMessage.SystemInformation3, 18);
        writer.Write(CellId, 16);
        Area.Write(ref writer);
        writer.Write(0x80_00_00, 24); // release 99, no attach, one CCCH that is not combined, no periodic updates
        writer.Write(0x27, 8); // no DTX, a radio link timeout of 32 blocks
        WriteSelection(ref writer);
        writer.Low(5);
        WriteGprsIndicator(ref writer);
    }

    private void WriteType4(Span<byte> block)
    {
        BitWriter writer = RadioResource.Begin(block, RrMessage.SystemInformation4, 12);
        Area.Write(ref writer);
        WriteSelection(ref writer);
        writer.Low(2);
        WriteGprsIndicator(ref writer);
    }

    private static void WriteType13(Span<byte> block)
    {
        BitWriter writer = RadioResource.Begin(block, RrMessage.SystemInformation13, 0);
        writer.High();
        writer.Zeros(3 + 4 + 1 + 1 + 8 + 1); // change marks, no mobile allocation, no PBCCH, routing area 0, no split paging
        writer.Write(0b110_00, 5); // every priority may access; the handset picks its cell
        writer.Write(0b01_001_000_000, 11); // network mode II, T3168 1 s, T3192 0.5 s, no non-DRX period
        writer.Write(0b0_1, 2); // 8-bit access bursts; control acknowledgements are blocks
        writer.Write(RoundTripBlocks, 4);
        writer.Write(false); // no PAN counters
        writer.WriteOptional(5, 6); // six bits of extension, of which only the last is set: extended uplink TBFs
        writer.Write(1, 6);
        writer.Zeros(4 + 5 + 5 + 1 + 4); // no power control
    }

    private static void WriteGprsIndicator(ref BitWriter writer)
    {
        writer.High();
        writer.Zeros(4); // routing area colour 0; System Information 13 is on the normal BCCH
    }

    private void WriteSelection(ref BitWriter writer)
    {
        writer.Write(0b010_01111, 8); // 4 dB of hysteresis; power level 15, the lowest that every band has
        writer.Zeros(8);
        WriteAccessControl(ref writer);
    }

    private void WriteAccessControl(ref BitWriter writer)
    {
        writer.Write(3, 2); // up to seven repeats
        writer.Write(AccessSpreadCode, 4);
        writer.Write(Barred);
        writer.Write(true); // no call re-establishment
        writer.Write(Barred ? 0xFFFF : 0x0400, 16); // the access classes; emergency calls are never offered
    }
}

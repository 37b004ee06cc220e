using SdrStack.Air.Coding;

namespace SdrStack.Air.Lte;

/// <summary>A SystemInformation message that holds SystemInformationBlockType2, TS 36.331, in unaligned PER.</summary>
internal static class Sib2
{
    /// <returns>How many bits it takes.</returns>
    public static int Write(LteCell cell, Span<byte> block)
    {
        BitWriter writer = new(block, 0);
        writer.Zeros(4 + 5 + 5); // a SystemInformation message with one block, of type 2
        writer.Zeros(3 + 1 + 2); // no extensions, access barring, MBSFN or second group of preambles
        writer.Write(12, 4); // 52 contention preambles
        writer.Write(0b10_0110, 6); // ramped in steps of 4 dB from −108 dBm
        writer.Write(0b0110_111_111_011, 13); // 10 tries, a window of 10 subframes, 64 for contention, 4 transmissions of message 3
        writer.Write(0b00_10_010, 7); // the modification period and paging cycle
        writer.Zeros(10); // root sequence 0
        writer.Write(3, 6); // PRACH configuration 3
        writer.Write(5, 1 + 4); // the unrestricted set, zero-correlation zone 5
        writer.Write(cell.ResourceBlocks > 6 ? 2 : 0, 7); // the PRACH's first resource block
        writer.Write(60, 7); // reference signals at 0 dBm, since an SDR is not calibrated
        writer.Write(cell.Ports > 1 ? 1 : 0, 2); // P_B: data is equally strong in every symbol
        writer.Zeros(2 + 1 + 7 + 1 + 1 + 5 + 1 + 3); // a PUSCH without hopping or 64-QAM
        writer.Zeros(2 + 7 + 3 + 11 + 1); // the PUCCH's defaults; no sounding
        writer.Write(126 - 85, 8); // P0 of the PUSCH, −85 dBm
        writer.Write(7, 3); // with the whole path loss made up
        writer.Write(127 - 107, 5); // P0 of the PUCCH, −107 dBm
        writer.Write(0b01_01_01_01_01_001, 13); // each format's offset, and message 3's
        writer.Write(cell.ExtendedPrefix);
        writer.Write(0b0_101_101_101_000_011_000, 19); // T300, T301 and T310 of 1 s, N310 of 1, T311 of 10 s, N311 of 1
        writer.Zeros(2 + 5); // the uplink's carrier and bandwidth follow from the downlink's
        writer.Write(7, 3); // the timing advance never expires
        return writer.Position;
    }
}

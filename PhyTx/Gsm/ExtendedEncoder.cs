using SdrStack.Air.Coding;
using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.PhyTx.Coding;

namespace SdrStack.PhyTx.Gsm;

/// <summary>Codes the repeated-burst block. Every burst starts at the same phase, so its copies add coherently.</summary>
internal static class ExtendedEncoder
{
    /// <summary>Fills the data bits of four bursts with the same word, apart from any flags' places.</summary>
    public static void Encode(ExtendedFormat format, ReadOnlySpan<byte> octets, Span<byte> mapped)
    {
        Span<byte> input = stackalloc byte[format.InputBits], coded = stackalloc byte[ExtendedFormat.Code.Outputs * format.InputBits];
        Bits.UnpackHighFirst(octets[..format.Octets], input);
        ExtendedFormat.Check.Append(input);
        ExtendedFormat.Code.Encode(input, coded);
        foreach ((int bit, int place) in format.Sent)
        {
            for (int burst = 0; burst < BlockFormat.Bursts; burst++)
                mapped[(burst * Burst.NormalDataBits) + place] = coded[bit];
        }
    }

    /// <summary>A downlink block, with the stealing flags and the USF where a GPRS handset expects them.</summary>
    /// <param name="octets">The block.</param>
    /// <param name="flags">Whose flags to send: CS-2, CS-3 or CS-4, which share their USF code.</param>
    /// <param name="usf">Overwrites twelve coded bits, unless it is null.</param>
    /// <param name="mapped">Receives the four bursts.</param>
    public static void EncodeDownlink(ReadOnlySpan<byte> octets, CodingScheme flags, int? usf, Span<byte> mapped)
    {
        Encode(ExtendedFormat.Downlink, octets, mapped);
        BlockEncoder.WriteFlags(flags, mapped);
        for (int k = 0; usf is not null && k < ExtendedFormat.UsfCodeBits; k++)
            mapped[BlockFormat.Place(k)] = BlockFormat.UsfCodeWord(usf.Value)[k];
    }

    /// <summary>The data bits of the EC-SCH burst of a frame.</summary>
    public static void EncodeSync(SyncWord word, Span<byte> data)
    {
        Span<byte> coded = stackalloc byte[Burst.Sync.DataLength];
        WordEncoder.Encode(WordFormat.ExtendedSch, ExtendedBeacon.PackSync(word), 0, coded);
        for (int j = 0; j < coded.Length; j++)
            data[j] = coded[(j + ExtendedBeacon.SyncShift(word.Frame)) % coded.Length];
    }
}

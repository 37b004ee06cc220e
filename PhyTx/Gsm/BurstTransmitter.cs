using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Radio;

namespace SdrStack.PhyTx.Gsm;

/// <summary>Turns each kind of burst into the samples of one timeslot.</summary>
internal static class BurstTransmitter
{
    /// <summary>One of the four bursts of a block that <see cref="BlockEncoder"/> has coded.</summary>
    public static void Normal(int tsc, ReadOnlySpan<byte> mapped, int index, Span<Iq> slot) =>
        Send(Burst.Normal(tsc), mapped[(index * Burst.NormalDataBits)..], slot);

    public static void Sync(SyncWord word, Span<Iq> slot) => SendWord(Burst.Sync, WordFormat.Sch, word.Pack(), 0, slot);

    public static void Access(byte request, Bsic bsic, Span<Iq> slot) => SendWord(Burst.Access, WordFormat.Access8, request, bsic.Value, slot);

    public static void ExtendedAccess(ExtendedAccess request, Bsic bsic, Span<Iq> slot) => SendWord(Burst.Access, WordFormat.Access11, request.Word, bsic.Value, slot);

    public static void ExtendedSync(SyncWord word, Span<Iq> slot)
    {
        Span<byte> data = stackalloc byte[Burst.Sync.DataLength];
        ExtendedEncoder.EncodeSync(word, data);
        Send(Burst.Sync, data, slot);
    }

    public static void Send(Burst burst, ReadOnlySpan<byte> data, Span<Iq> slot) =>
        GmskModulator.Modulate(burst.Build(data, stackalloc byte[Burst.LongestBits]), slot);

    private static void SendWord(Burst burst, WordFormat format, int word, int mask, Span<Iq> slot)
    {
        Span<byte> data = stackalloc byte[burst.DataLength];
        WordEncoder.Encode(format, word, mask, data);
        Send(burst, data, slot);
    }
}

using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Gsm;

/// <summary>What both ends of GPRS's acknowledged mode share: identities, timers in radio blocks, and ARQ in RLC's terms.</summary>
internal static class Rlc
{
    /// <summary>A handset that goes this long without its USF gives its TBFs up (T3180).</summary>
    public const int GrantTimeout = 60;

    /// <summary>From an assignment to the end of contention resolution (T3166).</summary>
    public const int ContentionTimeout = 50;

    // A block cannot change its scheme, so after this many tries only a new TBF can send its bytes more robustly.
    private const int StuckAfter = 10;

    // Added to the scheme in a block's format.
    private const int WithTlli = 4;

    /// <summary>The P-TMSI, and so the local TLLI, that a handset is provisioned with.</summary>
    public static uint Identity(int handset) => 0xC0000000 | (uint)handset;

    /// <summary>The next block to send. A new one that is not full gets the most robust scheme that holds it.</summary>
    public static ArqBlock? Next(this ArqSender sender, long now, CodingScheme scheme, bool withTlli)
    {
        ArqBlock? block = sender.Next(now, DataBlock.Capacity(scheme, withTlli), (int)scheme | (withTlli ? WithTlli : 0));
        while (block is { Transmissions: 1, EndsPdu: true } && block.Scheme() > CodingScheme.Cs1 && block.Length < DataBlock.Capacity(block.Scheme() - 1, withTlli))
            block.Format--;
        return block;
    }

    public static CodingScheme Scheme(this ArqBlock block) => (CodingScheme)(block.Format % WithTlli);

    public static bool HasTlli(this ArqBlock block) => block.Format >= WithTlli;

    public static AckDescription Describe(this ArqReceiver receiver, bool final = false)
    {
        (int next, ulong received) = receiver.Report;
        return new(final, next, received);
    }

    public static void Acknowledge(this ArqSender sender, AckDescription ack, RadioBlock sentBy) =>
        sender.Acknowledge(ack.NextSequence, ack.Received, sentBy.Count);

    /// <summary>Whether a block keeps failing under a weaker code than the one now in use.</summary>
    public static bool IsStuck(this ArqSender sender, CodingScheme scheme) =>
        sender.Oldest is { State: ArqState.Lost, Transmissions: >= StuckAfter } block && block.Scheme() > scheme;
}

namespace SdrStack.Mac.Arq;

/// <summary>The bytes that one end has to send. No member waits.</summary>
internal interface IByteSource
{
    /// <summary>Whether nothing will follow what is <see cref="Available"/>. Ask this first.</summary>
    bool IsComplete { get; }

    int Available { get; }

    /// <summary>Whether the bytes are a known pattern for the other end to check, not a user's data.</summary>
    bool IsTestTraffic { get; }

    void Read(Span<byte> bytes);
}

/// <summary>Where one end delivers bytes, in order and once each. No member waits.</summary>
internal interface IByteSink
{
    int Room { get; }

    /// <summary>Whether it would rather go on after a gap or a repeat than stop, when the other end is restarted.</summary>
    bool ToleratesGaps => false;

    /// <param name="offset">The place of the first byte in the stream.</param>
    /// <param name="bytes">No more than there is room for.</param>
    /// <param name="isTestTraffic">What the source said of them.</param>
    void Write(long offset, ReadOnlySpan<byte> bytes, bool isTestTraffic);

    void Complete();
}

/// <summary>What one end has seen of one direction of a link.</summary>
internal sealed class FlowCounters
{
    /// <summary>Acknowledged, at a sender; delivered, at a receiver.</summary>
    public long Bytes { get; set; }

    /// <summary>Blocks sent, at a sender; blocks listened to, at a receiver.</summary>
    public long Blocks { get; set; }

    /// <summary>Reported lost, at a sender; failed checks, at a receiver.</summary>
    public long BlockErrors { get; set; }

    public long Retransmissions { get; set; }

    public void CountHeard(bool passed) => (Blocks, BlockErrors) = (Blocks + 1, BlockErrors + (passed ? 0 : 1));

    /// <summary>HARQ sends a block again, which ARQ does not see.</summary>
    public void CountRepeat() => (Blocks, BlockErrors, Retransmissions) = (Blocks + 1, BlockErrors + 1, Retransmissions + 1);
}

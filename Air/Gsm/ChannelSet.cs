namespace SdrStack.Air.Gsm;

/// <summary>
/// Some ARFCNs, as the variable bit map of System Information 1 holds them. They are counted in the order that mobile
/// allocations use: rising, but with ARFCN 0 last.
/// </summary>
/// <param name="Origin">The ARFCN of the lowest frequency.</param>
/// <param name="Bits">Bit k stands for the ARFCN k above the origin, modulo 1024.</param>
internal readonly record struct ChannelSet(int Origin, UInt128 Bits)
{
    /// <summary>The most channels from the lowest to the highest, both included.</summary>
    public const int Span = 112;

    public int Count => (int)UInt128.PopCount(Bits);

    public IEnumerable<int> Arfcns => Enumerable.Range(0, Count).Select(At);

    public static ChannelSet Of(int arfcn) => new(arfcn, 1);

    /// <summary>The ARFCN with an index below <see cref="Count"/>.</summary>
    public int At(int index)
    {
        // Where the numbers wrap, ARFCN 1 and those above it come first.
        int one = (1 - Origin) & 1023;
        UInt128 first = one < Span ? Bits >> one << one : Bits;
        int skipped = index - (int)UInt128.PopCount(first);
        UInt128 bits = skipped < 0 ? first : Bits;
        for (int left = skipped < 0 ? index : skipped; left > 0; left--)
            bits &= bits - 1;
        return (Origin + (int)UInt128.TrailingZeroCount(bits)) & 1023;
    }

    public bool Contains(int arfcn) => ((arfcn - Origin) & 1023) is < Span and int offset && (Bits >> offset & 1) != 0;

    /// <summary>Adds an ARFCN that leaves the set within <see cref="Span"/>.</summary>
    public ChannelSet With(int arfcn)
    {
        int above = (arfcn - Origin) & 1023;
        return Bits == 0 ? Of(arfcn) : above < Span ? new(Origin, Bits | (UInt128.One << above)) : new(arfcn, (Bits << (1024 - above)) | 1);
    }

    /// <summary>Those of its channels whose indices are set in a mobile allocation.</summary>
    public ChannelSet Subset(long allocation)
    {
        ChannelSet chosen = default;
        for (int index = 0; index < Math.Min(Count, 64); index++)
            chosen = (allocation >> index & 1) != 0 ? chosen.With(At(index)) : chosen;
        return chosen;
    }

    /// <summary>The inverse of <see cref="Subset"/>.</summary>
    public long AllocationOf(ChannelSet subset)
    {
        long allocation = 0;
        for (int index = 0; index < Count; index++)
            allocation |= subset.Contains(At(index)) ? 1L << index : 0;
        return allocation;
    }
}

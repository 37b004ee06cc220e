using SdrStack.Air.Coding;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Coding;

/// <summary>From descrambled soft bits back to a transport block.</summary>
internal sealed class TransportDecoder
{
    private static readonly Plan?[] Plans = new Plan?[Segmentation.Largest / 8 + 1];

    private readonly TurboIterations _turbo = new(Segmentation.Largest);
    private readonly HarqBuffer _alone = new(0);
    private readonly byte[] _whole;

    /// <param name="largestOctets">The largest transport block.</param>
    /// <param name="prepare">Works out the tables for every size up to that now, so that decoding never allocates.</param>
    public TransportDecoder(int largestOctets, bool prepare = true)
    {
        _whole = new byte[largestOctets + 3];
        foreach (int size in prepare ? QuadraticInterleaver.Sizes : [])
            Plans[size / 8] ??= size <= 8 * _whole.Length ? Plan.Of(size) : null;
    }

    /// <summary>The most whole iterations of the turbo decoder.</summary>
    public int Iterations { get; init; } = 8;

    /// <param name="soft">What was sent.</param>
    /// <param name="version">The redundancy version.</param>
    /// <param name="unit">The bits in a symbol, times 2 under transmit diversity.</param>
    /// <param name="octets">Has the block's size, and receives it if this returns true.</param>
    /// <param name="earlier">Earlier transmissions, to which this one is added.</param>
    public bool Decode(ReadOnlySpan<short> soft, int version, int unit, Span<byte> octets, HarqBuffer? earlier = null)
    {
        Span<byte> whole = _whole.AsSpan(0, octets.Length + 3);
        var cut = Segmentation.Of(8 * whole.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(cut.Filler, 0);
        bool passed = true, fresh = earlier?.Octets != octets.Length;
        for (int block = 0, filled = 0, done = 0; block < cut.Blocks && (passed || earlier is not null); block++)
        {
            int size = cut.Size(block), own = (size - cut.CheckBits) / 8, count = cut.SentBits(block, soft.Length, unit);
            Plan plan = Plans[size / 8] ??= Plan.Of(size);
            Span<short> coded = (earlier is null ? _alone.Block(0) : earlier.Block(block))[..plan.Layout.Length];
            SoftBits.Collect(plan.Matching, soft.Slice(done, count), version, coded, fresh);
            if (passed)
            {
                passed = _turbo.Decode(plan.Layout, coded, cut.Blocks > 1 ? TransportCodes.Crc24B : TransportCodes.Crc24A, Iterations, out ReadOnlySpan<byte> decoded);
                passed = passed && (decoded[..own].ContainsAnyExcept((byte)0) || SpeaksForZeros(coded));
                decoded[..own].CopyTo(whole[filled..]);
            }

            (filled, done) = (filled + own, done + count);
        }

        earlier?.Octets = octets.Length;
        whole[..octets.Length].CopyTo(octets);
        return passed && (cut.Blocks == 1 || TransportCodes.Crc24A.HoldsPacked(whole, 8 * whole.Length));
    }

    // Bits of which nothing is known decode to zeros, whose check is zeros. Zeros that were really sent lean that way by far more than chance.
    private static bool SpeaksForZeros(ReadOnlySpan<short> coded)
    {
        (long sum, long squares) = (0, 0);
        foreach (short value in coded)
            (sum, squares) = (sum + value, squares + (value * value));
        return sum > 4 * Math.Sqrt(squares);
    }

    private sealed record Plan(TurboLayout Layout, RateMatching Matching)
    {
        public static Plan Of(int size)
        {
            TurboLayout layout = new(QuadraticInterleaver.Of(size), 1, VectorWidth.Best.Shorts());
            return new(layout, RateMatching.Turbo(size, layout.Place));
        }
    }
}

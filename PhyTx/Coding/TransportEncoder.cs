using SdrStack.Air.Coding;

namespace SdrStack.PhyTx.Coding;

/// <summary>A transport block's way to the sent bits, before scrambling: checks, segmentation, the turbo code and rate matching. TS 36.212 clause 5.1.</summary>
internal sealed class TransportEncoder
{
    // The input, each encoder's parity, and the tails lie this far apart.
    private const int Stream = Segmentation.Largest;

    private static readonly Plan?[] Plans = new Plan?[Segmentation.Largest / 8 + 1];

    private readonly byte[] _whole, _block = new byte[Stream / 8], _interleaved = new byte[Stream], _coded = new byte[(3 * Stream) + TurboEncoder.TailBits];

    /// <param name="largestOctets">The largest transport block.</param>
    /// <param name="prepare">Works out the tables for every size up to that now, so that encoding never allocates.</param>
    public TransportEncoder(int largestOctets, bool prepare = true)
    {
        _whole = new byte[largestOctets + 3];
        foreach (int size in prepare ? QuadraticInterleaver.Sizes : [])
            Plans[size / 8] ??= size <= 8 * _whole.Length ? new(size) : null;
    }

    /// <param name="octets">A transport block that needs no filler bits, as none of LTE's does, nor any whose bits and check make one code block.</param>
    /// <param name="version">The redundancy version.</param>
    /// <param name="unit">The bits in a symbol, times 2 under transmit diversity.</param>
    /// <param name="sent">Receives as many bits, one in each byte, as it has room for.</param>
    public void Encode(ReadOnlySpan<byte> octets, int version, int unit, Span<byte> sent)
    {
        Span<byte> whole = Checked(octets, TransportCodes.Crc24A, _whole), coded = _coded;
        var cut = Segmentation.Of(8 * whole.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(cut.Filler, 0);
        for (int block = 0, done = 0; block < cut.Blocks; block++)
        {
            int size = cut.Size(block), own = (size - cut.CheckBits) / 8, count = cut.SentBits(block, sent.Length, unit);
            Plan plan = Plans[size / 8] ??= new(size);
            Bits.UnpackHighFirst(cut.Blocks > 1 ? Checked(whole[..own], TransportCodes.Crc24B, _block) : whole, coded);
            Bits.Pick(ref coded[0], plan.Interleaver, _interleaved);
            TurboEncoder.Tail(TurboEncoder.Parity(coded, size, coded[Stream..]), coded.Slice(3 * Stream, 6));
            TurboEncoder.Tail(TurboEncoder.Parity(_interleaved, size, coded[(2 * Stream)..]), coded[^6..]);
            plan.Matching.Select(coded, version, sent.Slice(done, count));
            whole = whole[own..];
            done += count;
        }
    }

    private static Span<byte> Checked(ReadOnlySpan<byte> octets, Crc check, Span<byte> room)
    {
        ulong parity = check.OfOctets(octets);
        octets.CopyTo(room);
        (room[octets.Length], room[octets.Length + 1], room[octets.Length + 2]) = ((byte)(parity >> 16), (byte)(parity >> 8), (byte)parity);
        return room[..(octets.Length + 3)];
    }

    private sealed class Plan(int size)
    {
        public ushort[] Interleaver { get; } = Array.ConvertAll(QuadraticInterleaver.Of(size), place => (ushort)place);

        public RateMatching Matching { get; } = RateMatching.Turbo(size, n => n < 3 * size ? (n % 3 * Stream) + (n / 3) : n + (3 * (Stream - size)));
    }
}

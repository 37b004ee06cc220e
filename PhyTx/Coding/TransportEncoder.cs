using System.Runtime.InteropServices;
using SdrStack.Air.Coding;

namespace SdrStack.PhyTx.Coding;

/// <summary>A transport block's way to the sent bits, before scrambling: checks, segmentation, the turbo code and rate matching. TS 36.212 clause 5.1.</summary>
internal sealed class TransportEncoder
{
    private const int StreamWords = 112;

    private static readonly BlockInterleaver?[] Interleavers = new BlockInterleaver?[(Segmentation.Largest / 8) + 1];

    private readonly CircularBuffer _buffer = new();
    private readonly byte[] _whole, _block = new byte[Segmentation.Largest / 8];
    private readonly byte[] _bits = new byte[Segmentation.Largest + BlockInterleaver.Slack], _room = new byte[(Segmentation.Largest / 4) + (2 * BlockInterleaver.Slack)];

    // The input and each encoder's parity, packed.
    private readonly ulong[] _streams = new ulong[3 * StreamWords];

    /// <param name="largestOctets">The largest transport block.</param>
    /// <param name="prepare">Works out the tables for every size up to that now, so that encoding never allocates.</param>
    public TransportEncoder(int largestOctets, bool prepare = true)
    {
        _whole = new byte[largestOctets + 3];
        foreach (int size in prepare ? QuadraticInterleaver.Sizes : [])
            Interleavers[size / 8] ??= size <= 8 * _whole.Length ? new(size) : null;
    }

    /// <param name="octets">A transport block that needs no filler bits, as none of LTE's does, nor any whose bits and check make one code block.</param>
    /// <param name="version">The redundancy version.</param>
    /// <param name="unit">The bits in a symbol, times 2 under transmit diversity.</param>
    /// <param name="sent">Receives as many bits, one in each byte, as it has room for.</param>
    public void Encode(ReadOnlySpan<byte> octets, int version, int unit, Span<byte> sent)
    {
        Span<byte> whole = Checked(octets, TransportCodes.Crc24A, _whole);
        var cut = Segmentation.Of(8 * whole.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(cut.Filler, 0);
        for (int block = 0, done = 0; block < cut.Blocks; block++)
        {
            int size = cut.Size(block), own = (size - cut.CheckBits) / 8, count = cut.SentBits(block, sent.Length, unit);
            Encode(cut.Blocks > 1 ? Checked(whole[..own], TransportCodes.Crc24B, _block) : whole);
            _buffer.Select(size + 4, version, sent.Slice(done, count));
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

    private Span<ulong> Stream(int stream) => _streams.AsSpan(stream * StreamWords, StreamWords);

    // Puts one code block's three streams in the buffer. They share the twelve tail bits in turn.
    private void Encode(ReadOnlySpan<byte> block)
    {
        int size = 8 * block.Length;
        Span<byte> tails = stackalloc byte[TurboEncoder.TailBits];
        Bits.UnpackHighFirst(block, _bits);
        Bits.Pack(_bits.AsSpan(0, size), MemoryMarshal.AsBytes(Stream(0)));
        (Interleavers[size / 8] ??= new(size)).Apply(_bits, _room);
        Bits.Pack(_bits.AsSpan(0, size), MemoryMarshal.AsBytes(Stream(2)));
        TurboEncoder.Tail(TurboEncoder.Parity(Stream(0), size, Stream(1)), tails[..6]);
        TurboEncoder.Tail(TurboEncoder.Parity(Stream(2), size, Stream(2)), tails[6..]);
        for (int stream = 0; stream < 3; stream++)
        {
            MemoryMarshal.AsBytes(Stream(stream))[block.Length] = (byte)(tails[stream] | (tails[stream + 3] << 1) | (tails[stream + 6] << 2) | (tails[stream + 9] << 3));
            _buffer.Set(stream, Stream(stream), size + 4);
        }
    }
}

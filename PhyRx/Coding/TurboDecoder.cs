using SdrStack.Air.Coding;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Coding;

/// <summary>Turbo decoding for any one interleaver.</summary>
internal sealed class TurboDecoder
{
    private const short KnownZero = 1000;

    private readonly TurboLayout _layout;
    private readonly TurboIterations _iterations;

    /// <param name="interleaver">For each input bit of the second encoder, its place in the block.</param>
    /// <param name="parities">Each encoder's: 1 for rate 1/3, or 2 for rate 1/5.</param>
    /// <param name="width">Which copy of the kernels.</param>
    public TurboDecoder(int[] interleaver, int parities = 1, VectorWidth width = VectorWidth.Best)
    {
        _layout = new(interleaver, parities, width.Shorts());
        _iterations = new(_layout.Stream);
    }

    /// <summary>The room that a block's soft bits take.</summary>
    public int Length => _layout.Length;

    /// <summary>Where the soft bit of one of the encoder's outputs belongs.</summary>
    public int Place(int coded) => _layout.Place(coded);

    /// <summary>Iterates until the decoded bits end in their own check.</summary>
    /// <param name="soft">Each at its <see cref="Place"/> and within <see cref="SoftBits.Limit"/>.</param>
    /// <param name="check">Tried after each half of an iteration.</param>
    /// <param name="iterations">The most whole iterations.</param>
    /// <param name="bits">Receives the block, one bit in each byte.</param>
    /// <returns>Whether the check holds.</returns>
    public bool Decode(Span<short> soft, Crc check, int iterations, Span<byte> bits)
    {
        for (int row = 0; row < _layout.Padding; row++)
            soft[row * _layout.Lanes] = KnownZero;
        bool passed = _iterations.Decode(_layout, soft, check, iterations, out ReadOnlySpan<byte> octets);
        Bits.UnpackHighFirst(octets[..(_layout.Size / 8)], bits);
        for (int k = _layout.Size & -8; k < _layout.Size; k++)
            bits[k] = (byte)((octets[k / 8] >> (7 - (k % 8))) & 1);
        return passed;
    }
}

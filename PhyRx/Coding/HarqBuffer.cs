using SdrStack.Air.Coding;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Coding;

/// <summary>The soft bits of a transport block's transmissions so far.</summary>
/// <param name="largestOctets">The largest transport block.</param>
internal sealed class HarqBuffer(int largestOctets)
{
    /// <summary>The room for any code block in its <see cref="TurboLayout"/>, in whole cache lines.</summary>
    public const int BlockLength = (3 * Segmentation.Largest) + 32;

    private readonly Aligned<short> _soft = new(Segmentation.Of(8 * (largestOctets + 3)).Blocks * BlockLength);

    /// <summary>The size of the transport block that it holds; 0 if it is empty.</summary>
    public int Octets { get; set; }

    /// <summary>Makes way for a new transport block.</summary>
    public void Clear() => Octets = 0;

    public Span<short> Block(int index) => _soft.Span.Slice(index * BlockLength, BlockLength);
}

using SdrStack.Air.Lte;
using SdrStack.Mac.Lte;
using SdrStack.PhyRx.Coding;

namespace SdrStack.Stations.Lte;

/// <summary>A receiver's HARQ buffers, which its MAC names by number.</summary>
internal sealed class SoftBuffers(LteCell cell, int count)
{
    private readonly HarqBuffer[] _buffers = [.. Enumerable.Range(0, count).Select(_ => new HarqBuffer(TransportSizes.LargestOctets(cell.ResourceBlocks)))];

    /// <summary>The one that is named, emptied if the block is a new one.</summary>
    public HarqBuffer? Take(SoftBuffer? named)
    {
        if (named is not (int index, bool fresh))
            return null;
        if (fresh)
            _buffers[index].Clear();
        return _buffers[index];
    }
}

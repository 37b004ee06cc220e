using SdrStack.Air.Lte;
using SdrStack.Mac.Lte;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;

namespace SdrStack.Stations.Lte;

/// <summary>A handset's receiver in a cell that it knows.</summary>
internal sealed class DownlinkReceiver(LteCell cell, ResourceGrid grid, LteEvents events) : IDownlinkReader
{
    private readonly ControlReceiver _control = new(cell, grid, prepare: true);
    private readonly PdschReceiver _shared = new(cell, grid, prepare: true);
    private readonly SoftBuffers _buffers = new(cell, new HarqTiming(cell.Tdd).DownlinkProcesses);
    private readonly (Dci Dci, int Cce)[] _found = new (Dci, int)[3];
    private int _subframe;

    /// <summary>Takes the subframe that is in the grid.</summary>
    public void Begin(int subframe) => _control.Begin(_subframe = subframe);

    public bool ReadPhich(PhichPlace place) => _control.ReadPhich(place);

    public ReadOnlySpan<(Dci Dci, int Cce)> Search(int rnti) => _control.Search(rnti, DciFormat.Format1A, Assignment.IsBroadcast(rnti), _found);

    public ReadOnlySpan<byte> ReadPdsch(Assignment assignment, int rnti, SoftBuffer? buffer)
    {
        ReadOnlySpan<byte> block = _shared.Decode(assignment, _subframe, _control.Region.Symbols, rnti, _buffers.Take(buffer));
        if (!block.IsEmpty)
            events.Publish(EventKind.BlockReceived, rnti, block, (float)Decibels.FromPower(grid.Reference.Power / grid.Reference.Noise), LteEvents.PlaceOf(assignment, buffer?.Index));
        return block;
    }
}

using SdrStack.Air.Lte;
using SdrStack.PhyRx.Coding;

namespace SdrStack.PhyRx.Lte;

/// <summary>Listens in on one RNTI: finds its assignment in any format and decodes the block, alone or else with its earlier transmissions.</summary>
/// <param name="cell">The cell.</param>
/// <param name="grid">Where its subframes are received.</param>
/// <param name="rnti">Whose blocks.</param>
/// <param name="iterations">The most whole iterations of the turbo decoder.</param>
internal sealed class SubframeDecoder(LteCell cell, ResourceGrid grid, int rnti, int iterations = 8)
{
    private readonly ControlReceiver _control = new(cell, grid);
    private readonly PdschReceiver _shared = new(cell, grid, iterations);
    private readonly PowerOffset _offset = new(cell, grid);
    private readonly (HarqBuffer? Buffer, long Mark, int Bits)[] _processes = new (HarqBuffer?, long, int)[16];

    public int Rnti => rnti;

    /// <summary>Assignments whose check held but which made no sense, or whose transport block failed its own.</summary>
    public long Dropped { get; private set; }

    /// <param name="time">The subframe that is in the grid, counted from the start of a frame numbered 0.</param>
    /// <param name="block">The transport block, until the next call.</param>
    /// <returns>The assignment, if its block passed.</returns>
    public Dci? Decode(long time, out ReadOnlySpan<byte> block)
    {
        (int subframe, bool broadcast, bool dropped) = (HarqTiming.Number(time), Assignment.IsBroadcast(rnti), false);
        Span<(Dci Dci, int Cce)> found = stackalloc (Dci, int)[3];

        // Until a TDD cell's configuration is known, so is the room that its PHICH takes.
        int? known = cell.IsTdd ? cell.Tdd?.PhichFactor(subframe) : 1;
        for (int factor = known ?? 0; factor <= (known ?? 2); factor++)
        {
            _control.Begin(subframe, factor);
            for (int search = 0; search < (broadcast ? 2 : 3); search++)
            {
                foreach ((Dci dci, _) in _control.Search(rnti, search != 1 ? DciFormat.Format1A : broadcast ? DciFormat.Format1C : DciFormat.Format1, broadcast || search == 2, found))
                {
                    if (!(block = Decode(dci, time)).IsEmpty)
                        return dci;
                    dropped |= dci.Format != DciFormat.Format0;
                }
            }
        }

        Dropped += dropped ? 1 : 0;
        block = default;
        return null;
    }

    private ReadOnlySpan<byte> Decode(Dci dci, long time)
    {
        const int Sib1Period = 80;
        (int subframe, bool broadcast) = (HarqTiming.Number(time), Assignment.IsBroadcast(rnti));
        ref (HarqBuffer? Buffer, long Mark, int Bits) process = ref _processes[broadcast ? time % 20 == 5 ? 0 : 1 : dci.Process];
        if (Assignment.Of(dci, cell, subframe, rnti, process.Bits) is not Assignment assignment)
            return default;

        // A handset's block stays the same until its indicator changes, and a broadcast for SIB1's period at most.
        long mark = broadcast ? time / Sib1Period : dci.NewData ? 1 : 0;
        ReadOnlySpan<byte> block = _shared.Decode(assignment, subframe, _control.Region.Symbols, rnti);
        ReadOnlySpan<float> amplitudes = block.IsEmpty && assignment.BitsPerSymbol > 2 ? _offset.Measure(assignment.Blocks, subframe, _control.Region.Symbols) : default;
        if (!amplitudes.IsEmpty)
            block = _shared.Decode(assignment, subframe, _control.Region.Symbols, rnti, amplitudes: amplitudes);
        if (!block.IsEmpty || mark != process.Mark)
            process.Buffer?.Clear();
        (process.Mark, process.Bits) = (mark, assignment.TransportBits);
        if (!block.IsEmpty || assignment.Version is null)
            return block;
        return _shared.Decode(assignment, subframe, _control.Region.Symbols, rnti, process.Buffer ??= new(TransportSizes.LargestOctets(cell.ResourceBlocks)), amplitudes);
    }
}

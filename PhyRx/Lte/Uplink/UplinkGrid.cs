using SdrStack.Air.Lte;
using SdrStack.PhyTx.Lte.Uplink;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte.Uplink;

/// <summary>One received uplink subframe, on one antenna or two.</summary>
internal sealed class UplinkGrid(LteCell cell, Sib2 common, int antennas = 1)
{
    private readonly OfdmDemodulator _demodulator = new(cell, uplink: true);
    private readonly Iq[][] _elements = [.. Enumerable.Range(0, antennas).Select(_ => new Iq[cell.Symbols * cell.Subcarriers])];

    public LteCell Cell => cell;

    public Sib2 Common => common;

    public int Antennas => antennas;

    public UplinkSequences Sequences { get; } = new(cell, common);

    /// <summary>0 to 9.</summary>
    public int Subframe { get; private set; }

    public void Receive(SampleHistory history, long start, int subframe, int antenna = 0)
    {
        Subframe = subframe;
        _demodulator.Demodulate(history, start, 0, cell.Symbols, _elements[antenna]);
    }

    public ReadOnlySpan<Iq> Row(int antenna, int symbol, int firstBlock, int blocks) =>
        _elements[antenna].AsSpan((symbol * cell.Subcarriers) + (LteCell.SubcarriersPerBlock * firstBlock), LteCell.SubcarriersPerBlock * blocks);
}

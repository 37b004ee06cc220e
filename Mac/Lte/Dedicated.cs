using SdrStack.Air.Lte;

namespace SdrStack.Mac.Lte;

/// <summary>One handset's own times and resources on the PUCCH. Its requests and its reports take turns, each once in a frame or two.</summary>
internal readonly record struct Dedicated(LteCell Cell, LinkSettings Settings, int Handset)
{
    private readonly int _period = new HarqTiming(Cell.Tdd).UplinksInAFrame is int uplinks && uplinks % 2 == 0 ? uplinks : 2 * uplinks;

    public int RequestResource => Handset / _period;

    /// <summary>Every other cyclic shift stays empty.</summary>
    public int ReportResource => 2 * (Handset / _period);

    /// <summary>For the modes whose resource does not follow from the assignment.</summary>
    public int AckResource => ((Settings.Handsets - 1) / _period) + 1 + Handset;

    public bool MayRequest(long time) => Phase(time) == 0;

    public bool Reports(long time) => Phase(time) == _period / 2;

    private long Phase(long time) => (new HarqTiming(Cell.Tdd).UplinkCount(time) + Handset) % _period;
}

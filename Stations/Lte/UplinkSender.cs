using System.Numerics;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte;
using SdrStack.PhyTx.Lte.Uplink;
using SdrStack.Radio;

namespace SdrStack.Stations.Lte;

/// <summary>A handset's transmitter.</summary>
/// <param name="cell">The cell.</param>
/// <param name="common">Its SIB2.</param>
/// <param name="events">Told of each block. With one, every table is made ready now.</param>
internal sealed class UplinkSender(LteCell cell, Sib2 common, LteEvents? events = null) : IUplinkWriter
{
    private readonly UplinkBuilder _builder = new(cell, common, prepare: events is not null);
    private readonly Iq[] _samples = new Iq[cell.SubframeSamples];
    private int _subframe;
    private bool _sends;

    /// <summary>Whether it is a preamble, which is sent without the timing advance.</summary>
    public bool IsPreamble { get; private set; }

    /// <summary>The subframe; empty if nothing was set.</summary>
    public Span<Iq> Samples => _sends ? _samples : [];

    public void Begin(int subframe) => (_subframe, _sends, IsPreamble) = (subframe, false, false);

    public void SetPreamble(int preamble)
    {
        _builder.ModulatePreamble(preamble, _samples);
        _sends = IsPreamble = true;
    }

    public void SetFormat1(int resource, Vector2 symbol)
    {
        _builder.SetFormat1(_subframe, resource, new(symbol.X, symbol.Y));
        Modulate();
    }

    public void SetFormat2(int resource, int rnti, (int Value, int Bits) report, Vector2 symbol)
    {
        _builder.SetFormat2(_subframe, resource, rnti, report, new(symbol.X, symbol.Y));
        Modulate();
    }

    public void SetPusch(Grant grant, int rnti, ReadOnlySpan<byte> octets, Uci uci)
    {
        _builder.SetPusch(_subframe, grant, rnti, octets, uci);
        events?.Publish(EventKind.BlockSent, rnti, octets, place: LteEvents.PlaceOf(grant));
        Modulate();
    }

    private void Modulate()
    {
        _builder.Modulate(_samples);
        _sends = true;
    }
}

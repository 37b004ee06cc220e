using SdrStack.Air.Lte;
using SdrStack.Mac.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Lte;

/// <summary>A base station's transmitter. It has one antenna, so several ports are added up at different phases, as one antenna would receive them.</summary>
internal sealed class DownlinkSender(LteCell cell, MaskSet masks, LteEvents events) : IDownlinkWriter
{
    private readonly SubframeBuilder _builder = new(cell, prepare: true);
    private readonly Iq[] _port = new Iq[cell.Ports > 1 ? cell.SubframeSamples : 0];

    public void Begin(int cfi)
    {
        (int frame, int subframe) = (HarqTiming.Frame(events.Now.Subframe), HarqTiming.Number(events.Now.Subframe));
        _builder.Begin(subframe, cfi);
        if (subframe != 0)
            return;
        int word = Mib.Of(cell, frame).Word;
        _builder.AddPbch(frame, masks);
        events.Publish(EventKind.BlockSent, 0, [(byte)(word >> 16), (byte)(word >> 8), (byte)word]);
    }

    public void AddPhich(PhichPlace place, bool ack) => _builder.AddPhich(place, ack);

    public void AddPdcch(Dci dci, int rnti, (int First, int Length) place) => _builder.AddPdcch(dci, rnti, place);

    public void AddPdsch(Assignment assignment, int rnti, ReadOnlySpan<byte> octets, int process = 0)
    {
        _builder.AddPdsch(assignment, rnti, octets);
        events.Publish(EventKind.BlockSent, rnti, octets, place: LteEvents.PlaceOf(assignment, process));
    }

    public void Modulate(Span<Iq> samples)
    {
        _builder.Modulate(0, samples);
        for (int port = 1; port < cell.Ports; port++)
        {
            // Four ports send in pairs, and a quarter turn within each pair keeps the sum as strong as its parts.
            _builder.Modulate(port, _port);
            Mixer.Mix(_port, _port, 0.25 * port / (cell.Ports / 2), 0);
            Signal.Add(_port, samples);
        }
    }
}

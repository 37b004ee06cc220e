using SdrStack.Air.Cdma;
using SdrStack.Mac.Cdma;
using SdrStack.PhyRx.Cdma;
using SdrStack.Radio;

namespace SdrStack.Stations.Cdma;

/// <summary>Measures what one end hears of a link, hands its packets to the MAC, and publishes them.</summary>
internal sealed class LinkMonitor(int handset, PacketLink link, EventRing events)
{
    /// <summary>The octets before a packet in an event: its size's index, bits in a symbol, copies, subpacket, sequence number, and ratio in signed quarter decibels.</summary>
    public const int HeaderOctets = 6;

    private readonly byte[] _event = new byte[HeaderOctets + PacketSize.All[^1].PayloadOctets];
    private double _sinrSum, _fingerSum, _ratioDbSum, _pilotDb;
    private long _slots, _subpackets, _fallbacks;

    public ConnectionWatch Watch { get; } = new(handset, events);

    /// <summary>The pilot of the last few slots, as it is reported.</summary>
    public int Quality => ControlWord.QualityOf(_pilotDb);

    public void OnPilot(SlotDemodulator symbols)
    {
        _pilotDb = double.Lerp(_pilotDb, Decibels.FromPower(symbols.PilotSinr), _slots == 0 ? 1 : 0.7);
        (_slots, _sinrSum, _fingerSum) = (_slots + 1, _sinrSum + symbols.PilotSinr, _fingerSum + symbols.FingerCount);
    }

    public void OnReception(long time, long slot, Reception reception)
    {
        if (reception.Header is not Preamble header)
            return;
        double ratioDb = Decibels.FromPower(reception.Ratio.Ratio);
        (_subpackets, _ratioDbSum, _fallbacks) = (_subpackets + 1, _ratioDbSum + ratioDb, _fallbacks + (reception.Ratio.FellBack ? 1 : 0));
        link.OnSubpacket(slot, reception.Payload.Span);
        if (!reception.Payload.IsEmpty)
            Publish(EventKind.BlockReceived, time, slot, header, ratioDb, reception.Payload.Span);
    }

    public void OnSent(long time, long slot, SlotContent content)
    {
        if (content.Traffic is Subpacket subpacket)
            Publish(EventKind.BlockSent, time, slot, subpacket.Header, subpacket.RatioDb, subpacket.Payload.Span);
    }

    /// <param name="sent">What this end's direction is called.</param>
    /// <param name="heard">And the other.</param>
    public Dictionary<string, double> Figures(string sent, string heard)
    {
        SentTotals totals = link.Totals;
        Dictionary<string, double> figures = new()
        {
            ["connections"] = Watch.Connections,
            [heard == "downlink" ? "snrDb" : "uplinkSnrDb"] = _slots > 0 ? Decibels.FromPower(_sinrSum / _slots * WalshChannels.FullPower) : double.NaN,
            [$"{heard}Fingers"] = _fingerSum / _slots,
            [$"{heard}LearnedRatioDb"] = _ratioDbSum / _subpackets,
            [$"{heard}RatioFallbacks"] = _fallbacks,
            [$"{sent}RatioDb"] = (double)totals.RatioDb / totals.Subpackets,
            [$"{sent}PacketBits"] = (double)totals.PacketBits / totals.Packets,
            [$"{sent}Subpackets"] = (double)totals.Subpackets / totals.Packets,
        };
        return figures.Where(figure => double.IsFinite(figure.Value)).ToDictionary();
    }

    private void Publish(EventKind kind, long time, long slot, Preamble header, double ratioDb, ReadOnlySpan<byte> payload)
    {
        (_event[0], _event[1], _event[2]) = ((byte)header.Rate.Size.Index, (byte)header.Rate.Modulation, (byte)header.Rate.Copies);
        (_event[3], _event[4], _event[5]) = ((byte)header.Subpacket, (byte)header.Sequence, (byte)sbyte.CreateSaturating(Math.Round(4 * ratioDb)));
        payload.CopyTo(_event.AsSpan(HeaderOctets));
        events.Publish(new(kind, time, (int)slot, Index: handset), _event.AsSpan(0, HeaderOctets + payload.Length));
    }
}

using SdrStack.Air.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Cdma;

/// <summary>Puts a slot's channels on their Walsh codes, and sends it.</summary>
internal sealed class SlotBuilder
{
    private static readonly float Pilot = MathF.Sqrt(1 / WalshChannels.FullPower);

    private readonly SubpacketEncoder _encoder = new();
    private readonly ChipShaper _shaper = new();
    private readonly Iq[] _symbols = new Iq[CdmaTiming.SlotChips], _chips = new Iq[CdmaTiming.SlotChips], _traffic = new Iq[SubpacketLayout.MostSymbols], _sync = new Iq[SyncMessage.Symbols];
    private SyncMessage? _coded;

    /// <summary>The coded bits of the last subpacket.</summary>
    public ReadOnlySpan<byte> DataBits => _encoder.DataBits;

    /// <summary>Sends a cell's slot, which starts at the clock's position.</summary>
    public void SendForward(long slot, int pnOffset, LinkProfile profile, SlotContent content, ChipClock clock, Timeline timeline)
    {
        long first = ShortPn.PilotChip(slot, pnOffset);
        Fill(profile, content, CdmaTiming.SlotPeriods);
        Span<Iq> row = Spreading.Row(_symbols, WalshChannels.Sync);
        for (int period = 0; period < row.Length; period++)
        {
            long chip = first + (period * CdmaTiming.PeriodChips);
            SyncMessage message = new(pnOffset, (uint)(chip / ShortPn.Period), profile);
            if (message.Period != _coded?.Period)
                WordSymbols.Encode(message.Word, SyncMessage.Bits, Pilot * MathF.Sqrt(WalshChannels.SyncPower), _sync);
            (_coded, row[period]) = (message, _sync[SyncMessage.SymbolAt(chip)]);
        }

        Send(first, clock, timeline);
    }

    /// <summary>Sends a handset's slot, whose pilot starts at <paramref name="firstChip"/>.</summary>
    public void SendReverse(long firstChip, LinkProfile profile, SlotContent content, ChipClock clock, Timeline timeline)
    {
        Fill(profile, content, CdmaTiming.ReversePeriods);
        Send(firstChip, clock, timeline);
    }

    /// <summary>Sends an access probe, at full power, in such a slot.</summary>
    public void SendProbe(long firstChip, ChipClock clock, Timeline timeline) =>
        _shaper.Send(Spreading.Pn(firstChip + CdmaTiming.ProbeStart, CdmaTiming.ProbeChips), clock.After(CdmaTiming.ProbeStart), timeline);

    private void Fill(LinkProfile profile, SlotContent content, int periods)
    {
        Array.Clear(_symbols);
        Spreading.Row(_symbols, WalshChannels.Pilot)[..periods].Fill(new(Pilot, 0));
        float control = Pilot * MathF.Sqrt(content.Boosted ? WalshChannels.BoostedControlPower : WalshChannels.ControlPower);
        WordSymbols.Encode(content.Control.Word, ControlWord.Bits, control, Spreading.Row(_symbols, WalshChannels.Control)[..periods]);
        if (content.Traffic is not Subpacket subpacket)
            return;
        _encoder.Encode(new(profile, subpacket.Header, periods), subpacket.RatioDb, subpacket.Payload.Span, _traffic);
        for (int k = 0; k < WalshChannels.TrafficCodes; k++)
        {
            Span<Iq> row = Spreading.Row(_symbols, WalshChannels.Traffic[k])[..periods];
            for (int period = 0; period < row.Length; period++)
                row[period] = _traffic[(period * WalshChannels.TrafficCodes) + k] * Pilot;
        }
    }

    private void Send(long firstChip, ChipClock clock, Timeline timeline)
    {
        Spreading.Spread(_symbols, firstChip, _chips);
        _shaper.Send(_chips, clock, timeline);
    }
}

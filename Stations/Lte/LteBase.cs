using SdrStack.Air.Lte;
using SdrStack.Mac.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Lte;

/// <summary>All that makes an LTE cell.</summary>
/// <param name="Cell">Its layout.</param>
/// <param name="Base">What only its base station knows.</param>
/// <param name="Link">What its handsets are provisioned with too.</param>
/// <param name="Masks">The PBCH's antenna masks.</param>
/// <param name="FirstFrame">The number of the frame that starts with the first sample it sends.</param>
internal sealed record LteSettings(LteCell Cell, BaseSettings Base, LinkSettings Link, MaskSet Masks, int FirstFrame);

/// <summary>An LTE base station.</summary>
internal sealed class LteBase : IStation
{
    private readonly LteCell _cell;
    private readonly BaseMac _mac;
    private readonly LteEvents _events;
    private readonly DownlinkSender _sender;
    private readonly UplinkReceiver _receiver;
    private readonly DcBlocker _dc;
    private readonly SampleHistory _history;
    private readonly ConnectionWatch[] _watches;
    private readonly Iq[] _subframe;
    private readonly long _first;
    private long _receiving, _sending;
    private int _left;

    public LteBase(LteSettings settings, IReadOnlyList<Endpoint> endpoints, EventRing events, Prng random)
    {
        (_cell, _events, _first) = (settings.Cell, new(events), LteCell.Subframes * (long)(LteCell.Frames + settings.FirstFrame));
        Sib2 common = settings.Link.Common(_cell);
        Connection[] connections = [.. endpoints.Select((end, number) => new Connection(new(new(_cell, settings.Link, number), common), new(_cell, end.Sender, end.Receiver)))];
        (_sender, _receiver) = (new(_cell, settings.Masks, _events), new(new(_cell, common), connections.Sum(link => link.Up.Length), _events));
        (_mac, _watches) = (new(_cell, common, settings.Base, connections, _sender, (int)random.Next()), [.. endpoints.Select((_, number) => new ConnectionWatch(number, events))]);
        (_dc, _history, _subframe) = (new(_cell.SampleRate / 4), new(_cell.SubframeSamples + _cell.FftSize, ISampleProcessor.LargestStep), new Iq[_cell.SubframeSamples]);
        _receiving = _sending = _first;
    }

    public int Lead => LteTiming.Lead(_cell);

    private long UplinkStart => StartOf(_receiving) - LteTiming.UplinkOffset(_cell);

    public bool IsFinished(int handset) => _mac.Connections[handset].Bearer.IsFinished;

    public LinkStatus Status(int handset)
    {
        Connection link = _mac.Connections[handset];
        return _watches[handset].Connections == 0 ? new("heard no handset", new Dictionary<string, double>()) : new(null, new Dictionary<string, double>
        {
            ["connections"] = _watches[handset].Connections,
            ["downlinkMcs"] = link.Mcs.Down,
            ["uplinkMcs"] = link.Mcs.Up,
            ["uplinkSnrDb"] = link.Uplink.SnrDb,
            ["missedCaught"] = link.Misses.Caught,
            ["missedCaughtDelayMs"] = link.Misses.CaughtDelay,
            ["missedUnseen"] = link.Misses.Unseen,
            ["missedUnseenDelayMs"] = link.Misses.UnseenDelay,
        });
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        for (int done = 0, count; done < received.Length; done += count)
        {
            count = Math.Min(received.Length - done, _left > 0 ? _left : _cell.SubframeSamples);
            if (_left == 0)
                SendSubframe();
            _subframe.AsSpan(_subframe.Length - _left, count).CopyTo(sent[done..]);
            _left -= count;
            _dc.Process(received.Slice(done, count), _history.Append(count));
            for (; UplinkStart + _cell.SubframeSamples <= _history.End; _receiving++)
                ReceiveSubframe();
            _history.Release(UplinkStart - _cell.FftSize);
        }

        for (int handset = 0; handset < _watches.Length; handset++)
            _watches[handset].Update(_history.End, _mac.Connections[handset].IsOpen);
    }

    private long StartOf(long subframe) => Lead + ((subframe - _first) * _cell.SubframeSamples);

    private void SendSubframe()
    {
        (_events.Now, _left) = ((_sending, StartOf(_sending)), _subframe.Length);
        _mac.Send(_sending);
        if (_cell.DownlinkSymbols(HarqTiming.Number(_sending++)) > 0)
            _sender.Modulate(_subframe);
        else
            Array.Clear(_subframe);
    }

    private void ReceiveSubframe()
    {
        if (_watches.Length == 0 || !new HarqTiming(_cell.Tdd).IsUplink(_receiving))
            return;
        _events.Now = (_receiving, UplinkStart);
        _receiver.Receive(_history, UplinkStart, HarqTiming.Number(_receiving));
        _mac.Receive(_receiving, _receiver);
    }
}

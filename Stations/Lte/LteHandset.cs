using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte;
using SdrStack.PhyRx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Lte;

/// <summary>What a handset is provisioned with. All else it learns from the air.</summary>
/// <param name="Number">Its identity.</param>
/// <param name="Network">The only one that it may use.</param>
/// <param name="Radio">The widest cell that its stream holds.</param>
/// <param name="DownlinkHz">Where its receiver is tuned.</param>
/// <param name="UplinkHz">And its transmitter.</param>
/// <param name="Link">Its dedicated settings.</param>
/// <param name="Masks">The antenna masks that it expects.</param>
internal sealed record LteSim(int Number, string Network, LteCell Radio, double DownlinkHz, double UplinkHz, LinkSettings Link, MaskSet Masks);

/// <summary>An LTE handset, which starts cold.</summary>
internal sealed class LteHandset(LteSim sim, Endpoint endpoint, EventRing events, Prng random) : IStation
{
    // In subframes, without reference signals.
    private const int LongestSilence = 400;

    private const int OffsetMemory = 100;

    private readonly LteEvents _blocks = new(events);
    private readonly ConnectionWatch _watch = new(sim.Number, events);
    private readonly DcBlocker _dc = new(sim.Radio.SampleRate / 4);
    private readonly Timeline _timeline = new(3 * sim.Radio.SubframeSamples, LteTiming.Lead(sim.Radio));
    private readonly Iq[] _clean = new Iq[LteTiming.Stretch(sim.Radio)];
    private CellSelection? _selection = new(sim, 0);
    private Camp? _camp;
    private (double Signal, double Noise) _measured;

    // The recent mean of the tracked offset, which one torn subframe can move by tens of hertz.
    private (double Hz, int Count) _offset;
    private long _time, _sending, _heard;

    public int Lead => LteTiming.Lead(sim.Radio);

    public bool IsFinished(int handset) => _camp?.Mac.Bearer.IsFinished == true || (_selection is not null && endpoint.Sender.IsFinished && endpoint.Receiver.IsFinished);

    public LinkStatus Status(int handset) => _camp is null ? new(_selection!.Problem, new Dictionary<string, double>()) : new(
        _watch.Connections > 0 ? null : "found the cell but was given no connection",
        new Dictionary<string, double>
        {
            ["cfoHz"] = _offset.Hz,
            ["snrDb"] = Decibels.FromPower((_measured.Signal + 1e-30) / (_measured.Noise + 1e-30)),
            ["cqi"] = _camp.Mac.Cqi,
            ["timingAdvance"] = _camp.Mac.Advance,
            ["connections"] = _watch.Connections,
        });

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        for (int done = 0; done < received.Length; done += _clean.Length)
        {
            Span<Iq> clean = _clean.AsSpan(0, Math.Min(_clean.Length, received.Length - done));
            _dc.Process(received.Slice(done, clean.Length), clean);
            _time += clean.Length;
            if (_selection is null)
                Receive(_camp!, clean);
            else if (_selection.Append(clean) is (LteCell cell, Sib2 common, SubframeTracker tracker))
                Settle(cell, common, tracker);
            for (; _selection is null && UplinkStart(_camp!, _camp!.Mac.Advance) < _time + Lead; _sending++)
                Send(_camp);
            _timeline.Take(sent.Slice(done, clean.Length));
        }

        _watch.Update(_time, _selection is null && _camp!.Mac.IsConnected);
    }

    private void Settle(LteCell cell, Sib2 common, SubframeTracker tracker)
    {
        HandsetMac mac = new(new(new(cell, sim.Link, sim.Number), common), new(cell, endpoint.Sender, endpoint.Receiver), (int)random.Next());
        (_camp, _selection) = (new(cell, tracker, mac, new(cell, tracker.Grid, _blocks), new(cell, common, _blocks)), null);
        (_heard, _sending, _offset) = (tracker.Subframe, tracker.Subframe + 6, (tracker.FrequencyHz, 0));
        events.Publish(new(EventKind.CellFound, _time, Index: sim.Number));
    }

    private void Receive(Camp camp, ReadOnlySpan<Iq> samples)
    {
        SubframeTracker tracker = camp.Tracker;
        for (tracker.Append(samples); tracker.MoveNext();)
        {
            if (tracker.IsHeard)
            {
                (_heard, _measured) = (tracker.Subframe, (_measured.Signal + tracker.Grid.Reference.Power, _measured.Noise + tracker.Grid.Reference.Noise));
                _offset = (double.Lerp(_offset.Hz, tracker.FrequencyHz, 1.0 / (_offset.Count + 1)), Math.Min(_offset.Count + 1, OffsetMemory));
                camp.Mac.Cqi = LinkQuality.Cqi(Decibels.FromPower(tracker.Grid.EffectiveSnr(camp.Cell.Ports)));
            }

            _blocks.Now = (tracker.Subframe, (long)tracker.Start);
            camp.Receiver.Begin(HarqTiming.Number(tracker.Subframe));
            camp.Mac.Receive(tracker.Subframe, camp.Receiver);
        }

        if (tracker.Subframe - _heard <= LongestSilence)
            return;
        _selection = new(sim, _time);
        events.Publish(new(EventKind.CellLost, _time, Index: sim.Number));
    }

    private long UplinkStart(Camp camp, int advance) =>
        (long)Math.Round(camp.Tracker.StartOf(_sending) - (advance * AccessResponse.AdvanceSeconds * camp.Cell.SampleRate)) - LteTiming.UplinkOffset(camp.Cell);

    private void Send(Camp camp)
    {
        _blocks.Now = (_sending, UplinkStart(camp, camp.Mac.Advance));
        camp.Sender.Begin(HarqTiming.Number(_sending));
        camp.Mac.Send(_sending, camp.Sender);

        // The error that it sees in the downlink's carrier is its own oscillator's, and so its transmitter's too.
        Span<Iq> samples = camp.Sender.Samples;
        Mixer.Mix(samples, samples, 0, camp.Tracker.FrequencyHz * sim.UplinkHz / sim.DownlinkHz / camp.Cell.SampleRate);
        _timeline.Add(camp.Sender.IsPreamble ? UplinkStart(camp, 0) : _blocks.Now.Sample, samples);
    }

    private sealed record Camp(LteCell Cell, SubframeTracker Tracker, HandsetMac Mac, DownlinkReceiver Receiver, UplinkSender Sender);
}

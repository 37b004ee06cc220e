using SdrStack.Air.Gsm;
using SdrStack.PhyRx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Gsm;

/// <summary>A handset's transmit side: it walks the cell's uplink timeslots, and puts bursts at the right time and frequency.</summary>
/// <param name="clock">The cell's clock, as the handset's receiver follows it.</param>
/// <param name="carrier">The nominal carriers.</param>
internal sealed class UplinkSender(CellClock clock, GsmCarrier carrier)
{
    /// <summary>
    /// 5.4 ms. A USF is complete ten timeslots before the block that it grants, less the largest timing advance and
    /// the receiver's own reach.
    /// </summary>
    public const int Lead = (10 * GsmTiming.SlotSamples) - (GsmTiming.LargestAdvance * GsmTiming.SamplesPerSymbol) - 128;

    // A burst is made this early, so that a small step of the cell's clock cannot put its start in the past.
    private const int Margin = 16;

    private const int Slots = TdmaFrame.Timeslots;

    private readonly Timeline _timeline = new(ISampleProcessor.LargestStep + (3 * GsmTiming.SlotSamples), Lead);
    private long _slot, _tunedAt;
    private double _turnsPerSample;

    /// <summary>Where the caller modulates a burst.</summary>
    public Iq[] Burst { get; } = new Iq[GsmTiming.SlotSamples];

    public TdmaFrame Frame => new(_slot / Slots);

    public int Timeslot => (int)(_slot % Slots);

    /// <summary>Goes on from the present, after the clock was set anew.</summary>
    public void Restart() => _slot = Slots * clock.FrameAt(_timeline.Time).Count;

    /// <summary>Moves to the next timeslot, if it starts within the samples that are about to be taken.</summary>
    public bool MoveNext(int samples, int advance)
    {
        bool due = StartOf(_slot + 1, advance) - Margin < _timeline.Time + samples;
        _slot += due ? 1 : 0;
        return due;
    }

    public long Start(int advance) => StartOf(_slot, advance);

    /// <summary>
    /// Takes over the receiver's latest frequency. One oscillator makes both carriers, so the error seen on the downlink
    /// says how to correct the uplink. Bursts that are sent until the next call keep their phase to each other.
    /// </summary>
    public void Retune() => (_turnsPerSample, _tunedAt) = (clock.FrequencyHz * carrier.UplinkHz / carrier.DownlinkHz / GsmTiming.SampleRate, _timeline.Time);

    /// <summary>Sends <see cref="Burst"/> in the present timeslot.</summary>
    public void Send(int advance) => _timeline.Add(Start(advance), Corrected(advance));

    /// <summary>The same on any carrier of a wide stream.</summary>
    public void Send(int advance, Hopper hopper, int arfcn) => hopper.Send(Start(advance), Corrected(advance), arfcn, clock.FrequencyHz);

    public void Take(Span<Iq> sent) => _timeline.Take(sent);

    private Iq[] Corrected(int advance)
    {
        Mixer.Mix(Burst, Burst, _turnsPerSample * (Start(advance) - _tunedAt), _turnsPerSample);
        return Burst;
    }

    private long StartOf(long slot, int advance) =>
        (long)Math.Round(clock.StartOf(new(slot / Slots), slot % Slots)) + GsmTiming.UplinkLag - (advance * GsmTiming.SamplesPerSymbol);
}

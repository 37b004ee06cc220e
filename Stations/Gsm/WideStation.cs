using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Stations.Running;

namespace SdrStack.Stations.Gsm;

/// <summary>A GSM station on a wide stream. Its own streams are the broadcast carrier's, and it reaches the others through a <see cref="Hopper"/>.</summary>
internal sealed class WideStation : IStation
{
    /// <summary>A base station sends two carriers at once, so each has half the amplitude.</summary>
    public const float Gain = 0.5f;

    private readonly IStation _station;
    private readonly Hopper _hopper;
    private readonly Multiplexer _broadcast;
    private readonly Iq[] _hopped = new Iq[ISampleProcessor.LargestStep];

    /// <param name="stream">Where it lies.</param>
    /// <param name="events">The ring that the station publishes to.</param>
    /// <param name="create">Makes the station.</param>
    public WideStation(WideStream stream, EventRing events, Func<Hopper, IStation> create)
    {
        _station = create(_hopper = new(stream));
        double offsetHz = stream.OffsetHz(stream.Broadcast.Arfcn);
        _broadcast = new([new(_station, offsetHz, offsetHz)], GsmTiming.SampleRate, stream.Rate, WideStream.CarrierWidth);
        _hopper.Transmitter.Take(new Iq[Lead]);
        events.TimeScale = stream.Rate / GsmTiming.SampleRate;
    }

    public int Lead => _broadcast.Lead;

    public bool IsFinished(int handset) => _station.IsFinished(handset);

    public LinkStatus Status(int handset) => _station.Status(handset);

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        _broadcast.Step(_hopper.Receiver.Append(received), sent);
        Span<Iq> hopped = _hopped.AsSpan(0, sent.Length);
        _hopper.Transmitter.Take(hopped);
        Signal.Add(hopped, sent);
        Signal.Scale(sent, Gain);
    }
}

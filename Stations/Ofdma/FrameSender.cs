using SdrStack.Air.Ofdma;
using SdrStack.PhyTx.Ofdma;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Ofdma;

/// <summary>Any station's transmit side: the frame that is being built, and the stream that it goes into.</summary>
internal sealed class FrameSender(Numerology numerology)
{
    private readonly OfdmModulator _modulator = new(numerology);
    private readonly byte[] _broadcast = new byte[Broadcast.Octets];

    /// <summary>Five frames, 4.8 ms. With a frame to receive and one for the timing advance, that is <see cref="Slot.Turnaround"/>.</summary>
    public int Lead { get; } = LeadOf(numerology);

    public FrameBuilder[] Carriers { get; } = FrameBuilder.For(numerology);

    public Timeline Timeline { get; } = new(ISampleProcessor.LargestStep + (3 * numerology.FrameSamples), LeadOf(numerology));

    /// <summary>Whether a frame must be made before so many samples are taken. A small step of a clock cannot put it in the past.</summary>
    public bool IsDue(double start, int samples) => start - numerology.Taper < Timeline.Time + samples;

    /// <returns>The broadcast, until the next call.</returns>
    public ReadOnlySpan<byte> BuildPreamble(Sector sector, int carrier, Slot slot, int handsets)
    {
        new Broadcast(slot.Superframe, sector.Number, handsets, sector.Duplex, sector.Carriers[carrier]).Write(_broadcast);
        Carriers[carrier].BeginPreamble(sector.Colour);
        Carriers[carrier].Add(PortRange.All, 0, _broadcast);
        return _broadcast;
    }

    public void Send(FrameTiming timing) => _modulator.Send(Carriers, timing, Timeline);

    private static int LeadOf(Numerology numerology) => (Slot.Turnaround - 2) * numerology.FrameSamples;
}

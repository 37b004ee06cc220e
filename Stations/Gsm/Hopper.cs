using SdrStack.PhyRx.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Gsm;

/// <summary>A station's way to every carrier of its stream. Times are the station's, and frequency errors those seen on the broadcast carrier.</summary>
internal sealed class Hopper(WideStream stream)
{
    public WideStream Stream => stream;

    public HoppingReceiver Receiver { get; } = new(stream.Rate, WideStream.CarrierWidth, ISampleProcessor.LargestStep);

    public HoppingTransmitter Transmitter { get; } = new(stream.Rate, WideStream.CarrierWidth, ISampleProcessor.LargestStep);

    public SampleHistory Tune(double start, int arfcn, double errorHz = 0) => Receiver.Tune(start, stream.OffsetHz(arfcn, errorHz));

    public void Send(long start, ReadOnlySpan<Iq> slot, int arfcn, double errorHz = 0) => Transmitter.Add(start, slot, stream.OffsetHz(arfcn, errorHz));
}

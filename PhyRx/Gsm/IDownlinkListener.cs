using SdrStack.Air.Gsm;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm;

/// <summary>Takes what a <see cref="DownlinkReceiver"/> decodes.</summary>
internal interface IDownlinkListener
{
    /// <summary>One bit for each timeslot to read as a packet channel.</summary>
    int Timeslots { get; }

    /// <summary>The samples around a packet timeslot's start, if it is on another carrier than the one that is followed.</summary>
    SampleHistory? PacketCarrier(TdmaFrame frame, double start) => null;

    /// <summary>A cell was found, or was lost, or its frame numbers jumped.</summary>
    void OnCellChanged()
    {
    }

    /// <summary>A BCCH or CCCH block that passed its check.</summary>
    void OnBeaconBlock(TdmaFrame first, ReadOnlySpan<byte> octets, BlockCollector signal)
    {
    }

    /// <summary>Any block of a packet timeslot. The octets are empty if it failed its check.</summary>
    void OnPacketBlock(RadioBlock block, int timeslot, PacketDecodeResult result, ReadOnlySpan<byte> octets, BlockCollector signal)
    {
    }
}

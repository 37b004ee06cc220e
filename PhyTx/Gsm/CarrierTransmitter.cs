using SdrStack.Air.Gsm;
using SdrStack.Radio;

namespace SdrStack.PhyTx.Gsm;

/// <summary>Gives a <see cref="CarrierTransmitter"/> its blocks.</summary>
internal interface IDownlinkSource
{
    /// <summary>Fills the data bits of the four bursts that start in a frame, on timeslot 0 or a packet timeslot.</summary>
    void WriteBlock(TdmaFrame first, int timeslot, Span<byte> mapped);
}

/// <summary>A broadcast carrier: FCCH, SCH and blocks where they belong, and dummy bursts everywhere else.</summary>
/// <param name="source">Asked for each block just before its first burst.</param>
/// <param name="bsic">The cell's identity code.</param>
/// <param name="timeslots">One bit for each packet timeslot.</param>
internal sealed class CarrierTransmitter(IDownlinkSource source, Bsic bsic, int timeslots)
{
    private readonly byte[][] _mapped = [.. Enumerable.Range(0, TdmaFrame.Timeslots).Select(_ => new byte[BlockFormat.MappedBits])];

    /// <summary>Makes one timeslot. Timeslots are made in order; a block that began before the first has empty bursts.</summary>
    public void Send(TdmaFrame frame, int timeslot, Span<Iq> slot)
    {
        int? burst = timeslot == 0
            ? frame.Beacon is BeaconRole.Bcch or BeaconRole.Ccch ? frame.BeaconBurst : null
            : (timeslots >> timeslot & 1) != 0 ? frame.PacketBurst : null;
        if (burst == 0)
            source.WriteBlock(frame, timeslot, _mapped[timeslot]);
        if (burst is int index)
            BurstTransmitter.Normal(bsic.Bcc, _mapped[timeslot], index, slot);
        else if (timeslot == 0 && frame.Beacon == BeaconRole.Sch)
            BurstTransmitter.Sync(new(bsic, frame), slot);
        else
            GmskModulator.Modulate(timeslot == 0 && frame.Beacon == BeaconRole.Fcch ? Burst.FrequencyCorrection : Burst.Dummy, slot);
    }
}

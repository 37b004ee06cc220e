using SdrStack.Air.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;

namespace SdrStack.Lab.Gsm;

/// <summary>A broadcast carrier with every timeslot busy, whose blocks are random but follow from a seed.</summary>
internal sealed class RandomCarrier : IDownlinkSource
{
    private readonly CarrierTransmitter _transmitter;
    private readonly CodingScheme _scheme;
    private readonly ulong _seed;
    private long _slots;

    public RandomCarrier(CodingScheme scheme, Prng random)
    {
        (_scheme, _seed, Bsic, FirstFrame) = (scheme, random.Next(), new(random.Next(64)), new(random.Next(TdmaFrame.Hyperframe)));
        _transmitter = new(this, Bsic, 0xFE);
    }

    public Bsic Bsic { get; }

    public TdmaFrame FirstFrame { get; }

    public void NextSlot(Span<Iq> slot)
    {
        _transmitter.Send(FirstFrame.After(_slots / TdmaFrame.Timeslots), (int)(_slots % TdmaFrame.Timeslots), slot);
        _slots++;
    }

    /// <summary>The octets of the block that starts in a frame. Timeslot 0 always has CS-1.</summary>
    public byte[] Payload(TdmaFrame first, int timeslot)
    {
        BlockFormat format = BlockFormat.Of(timeslot == 0 ? CodingScheme.Cs1 : _scheme);
        byte[] octets = new byte[format.Octets];
        new Prng(Prng.Derive(_seed, ((long)first.Number * TdmaFrame.Timeslots) + timeslot)).Fill(octets.AsSpan(0, format.UsableOctets));
        return octets;
    }

    public void WriteBlock(TdmaFrame first, int timeslot, Span<byte> mapped) => BlockEncoder.Encode(timeslot == 0 ? CodingScheme.Cs1 : _scheme, Payload(first, timeslot), mapped);
}

using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Mac.Gsm.Extended;

namespace SdrStack.Stations.Gsm;

/// <summary>The logical channels of events, numbered as GSMTAP does.</summary>
internal enum GsmChannel : byte
{
    /// <summary>A repeated block, which GSMTAP calls unknown.</summary>
    Extended = 0x00,
    Bcch = 0x01,
    Ccch = 0x02,
    Rach = 0x03,
    Pdtch = 0x0D,
}

/// <summary>What a base station is set up with.</summary>
/// <param name="Broadcast">Its carrier and identity.</param>
/// <param name="Bsic">Its colour codes.</param>
/// <param name="Timeslots">One bit for each packet timeslot.</param>
/// <param name="FirstFrame">The frame at its time 0.</param>
/// <param name="Scheme">A coding scheme to use instead of adapting.</param>
/// <param name="Extended">How it offers extended coverage, if it does.</param>
internal sealed record GsmCell(SystemInformation Broadcast, Bsic Bsic, int Timeslots, TdmaFrame FirstFrame, CodingScheme? Scheme = null, ExtendedSettings? Extended = null)
{
    /// <summary>The carriers of the packet timeslots.</summary>
    public HopPattern Pattern { get; init; } = new(ChannelSet.Of(Broadcast.Carrier.Arfcn));
}

/// <summary>What a handset is provisioned with, as by a SIM and a dial. All else it learns from the air.</summary>
internal sealed record GsmSim(int Number, Plmn Network, GsmCarrier Carrier);

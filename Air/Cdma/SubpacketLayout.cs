namespace SdrStack.Air.Cdma;

/// <summary>Where the parts of a subpacket lie among a slot's traffic symbols: the preamble's copies, the ratio message's, then the data.</summary>
/// <param name="Profile">The cell's.</param>
/// <param name="Header">What the preamble says, or would say.</param>
/// <param name="Periods">How long the slot is.</param>
internal readonly record struct SubpacketLayout(LinkProfile Profile, Preamble Header, int Periods)
{
    public const int MostSymbols = CdmaTiming.SlotPeriods * WalshChannels.TrafficCodes;

    public bool HasPreamble => Profile.EveryPreamble || Header.Subpacket == 0;

    public bool HasMessage => Profile.SignalsApart || (Profile.SignalsInPreamble && HasPreamble);

    public int PreambleSymbols => HasPreamble ? Header.Rate.Copies * Preamble.Symbols : 0;

    public int DataStart => PreambleSymbols + (Profile.SignalsApart ? Header.Rate.Copies * RatioTable.MessageSymbols : 0);

    public int DataSymbols => (Periods * WalshChannels.TrafficCodes) - DataStart;

    public int DataBits => DataSymbols * (int)Header.Rate.Modulation;

    /// <summary>Where in the packet's ring the data begin. It does not depend on earlier subpackets, which may have been missed.</summary>
    public int RingStart => Header.Subpacket * DataBits % Header.Rate.Size.Ring.Length;

    /// <summary>Where one copy of the ratio message begins.</summary>
    public int MessageStart(int copy) => Profile.SignalsInPreamble
        ? (copy * Preamble.Symbols) + Profile.PreambleWordSymbols
        : PreambleSymbols + (copy * RatioTable.MessageSymbols);
}

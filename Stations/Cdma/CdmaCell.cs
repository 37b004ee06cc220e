using SdrStack.Air.Cdma;
using SdrStack.Mac.Cdma;
using SdrStack.PhyRx.Cdma;

namespace SdrStack.Stations.Cdma;

/// <summary>What a base station broadcasts.</summary>
/// <param name="PnOffset">Names the cell.</param>
/// <param name="Profile">How packets are sent.</param>
/// <param name="FirstSlot">The system time at its sample 0.</param>
internal sealed record CdmaCell(int PnOffset, LinkProfile Profile, long FirstSlot);

/// <summary>What a station is given at either end. A handset learns the rest from the air.</summary>
/// <param name="DownlinkHz">The nominal forward carrier.</param>
/// <param name="UplinkHz">The reverse one.</param>
/// <param name="Combining">Its kind of receiver.</param>
/// <param name="Policy">What it keeps fixed when it sends.</param>
internal sealed record CdmaSettings(double DownlinkHz, double UplinkHz, Combining Combining, SendPolicy Policy);

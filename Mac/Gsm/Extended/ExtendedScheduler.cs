using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;

namespace SdrStack.Mac.Gsm.Extended;

/// <summary>How a cell offers extended coverage.</summary>
/// <param name="Timeslots">One bit for each of one, two or four of its packet timeslots.</param>
/// <param name="Flags">The scheme whose stealing flags repeated blocks carry.</param>
/// <param name="Class">A class to use whatever the link's quality.</param>
/// <param name="AllowsGprs">Whether a handset with a good link is sent to ordinary GPRS.</param>
internal sealed record ExtendedSettings(int Timeslots, CodingScheme Flags = CodingScheme.Cs4, CoverageClass? Class = null, bool AllowsGprs = true);

/// <summary>Radio blocks on the extended timeslots' uplink that belong to one repeated block.</summary>
internal readonly record struct UplinkGrant(ExtendedLink Link, byte Connection, RadioBlock Start, RadioBlock End, CoverageClass Class);

/// <summary>The control node for repeated blocks: it says whose goes next and in which class, and keeps room for GPRS handsets.</summary>
internal sealed class ExtendedScheduler(ExtendedSettings settings, IEnumerable<Subscriber> subscribers)
{
    // GPRS needs a downlink block and the uplink three later to get anything done, so its turns are never shorter than this.
    private const int ShortestGprsTurn = 12;

    private readonly UplinkGrant?[] _grants = new UplinkGrant?[8];
    private readonly byte[] _block = new byte[ExtendedFormat.Downlink.Octets];
    private long _downlinkStart, _downlinkEnd, _nextStart, _uplinkEnd;
    private int _turn, _nextGrant;

    public ExtendedSettings Settings => settings;

    /// <summary>By handset number.</summary>
    public ExtendedLink[] Links { get; } = [.. subscribers.Select((subscriber, number) => new ExtendedLink(number, subscriber, settings))];

    /// <summary>The block that is being repeated.</summary>
    public ReadOnlySpan<byte> Block => _block;

    /// <summary>Called before each radio block.</summary>
    /// <param name="now">That block.</param>
    /// <param name="sharing">Whether a GPRS handset uses any of the timeslots.</param>
    public void Tick(RadioBlock now, bool sharing)
    {
        for (int tries = 0; now.Count >= _nextStart && tries < Links.Length; tries++, _turn = (_turn + 1) % Links.Length)
        {
            ExtendedLink link = Links[_turn];
            (int blocks, CoverageClass uplink) = (link.DownlinkClass.Blocks(settings.Timeslots), link.UplinkClass);
            RadioBlock end = now.After(blocks), answer = end.After(DownlinkHeader.GrantDelay);
            bool grants = answer.Count >= _uplinkEnd;
            if (!link.WantsDownlink(now, grants))
                continue;
            if (now.Count % blocks != 0)
                return;
            link.Write(end, grants, _block);
            if (grants)
            {
                _uplinkEnd = answer.Count + uplink.Blocks(settings.Timeslots);
                _grants[_nextGrant = (_nextGrant + 1) % _grants.Length] = new(link, link.Connection, answer, new(_uplinkEnd), uplink);
            }

            (_downlinkStart, _downlinkEnd, _nextStart) = (now.Count, end.Count, sharing ? _uplinkEnd + Math.Max(blocks, ShortestGprsTurn) : end.Count);
        }
    }

    public bool OwnsDownlink(RadioBlock block, int timeslot) => (settings.Timeslots >> timeslot & 1) != 0 && block.Count < _downlinkEnd;

    /// <summary>Whether this is the first radio block and timeslot of a repeated block.</summary>
    public bool StartsDownlink(RadioBlock block, int timeslot) => block.Count == _downlinkStart && timeslot == int.TrailingZeroCount(settings.Timeslots);

    public UplinkGrant? UplinkAt(RadioBlock block, int timeslot)
    {
        foreach (UplinkGrant? grant in (settings.Timeslots >> timeslot & 1) != 0 ? _grants : [])
        {
            if (grant?.Start.Count <= block.Count && block.Count < grant.Value.End.Count)
                return grant;
        }

        return null;
    }
}

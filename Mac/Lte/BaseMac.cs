using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Mac.Lte;

/// <summary>What only a base station is told.</summary>
/// <param name="Identity">Its SIB1.</param>
/// <param name="Rnti">The first that it gives out, and the test pattern's.</param>
/// <param name="DownlinkMcs">Null adapts it to each handset's reports.</param>
/// <param name="UplinkMcs">Null adapts it to what is measured.</param>
internal sealed record BaseSettings(Sib1 Identity, int Rnti, int? DownlinkMcs, int? UplinkMcs);

/// <summary>A base station's MAC. Times count subframes from the start of a frame numbered 0. With no handsets to serve, it fills the PDSCH with a test pattern.</summary>
internal sealed class BaseMac
{
    private const int PatternMcs = 9;

    private readonly LteCell _cell;
    private readonly BaseSettings _settings;
    private readonly Random _random;
    private readonly DownlinkSubframe _now;
    private readonly UplinkSubframes _plans;
    private readonly DownlinkScheduler _downlink;
    private readonly UplinkScheduler _uplink;
    private readonly AccessServer _access;
    private readonly byte[] _sib1 = new byte[64], _sib2 = new byte[64], _block;
    private readonly int _sib1Bits, _sib2Bits;
    private bool _yielded;

    public BaseMac(LteCell cell, Sib2 common, BaseSettings settings, Connection[] connections, IDownlinkWriter writer, int seed)
    {
        (_cell, _settings, Connections, _random, _now, _plans) = (cell, settings, connections, new(seed), new(cell, writer), new(cell.ResourceBlocks));
        (_downlink, _uplink, _access) = (new(cell, connections, settings.DownlinkMcs, _random), new(cell, common, connections, settings.UplinkMcs), new(cell, common, connections, _plans, settings.Rnti));
        (_sib1Bits, _sib2Bits, _block) = (settings.Identity.Write(_sib1), common.Write(cell, _sib2), new byte[TransportSizes.LargestOctets(cell.ResourceBlocks)]);
    }

    public Connection[] Connections { get; }

    /// <summary>Takes each subframe in turn, and writes it if it has a downlink.</summary>
    public void Send(long time)
    {
        foreach (Connection link in Connections)
            link.Tick(time);
        if (_cell.DownlinkSymbols(HarqTiming.Number(time)) == 0)
            return;
        int frame = HarqTiming.Frame(time);
        bool informs = HarqTiming.Number(time) == 5 && (frame % 2 == 0 || frame % Sib1.Sib2Frames == 1);
        _now.Begin(time, (informs ? 4 : 0) + (_access.IsDue(time) ? 4 : 0) + CcesWanted(time));
        if (informs)
            _now.AddBroadcast(Assignment.SystemInformation, frame % 2 == 0 ? _sib1 : _sib2, frame % 2 == 0 ? _sib1Bits : _sib2Bits, frame % 2 == 0 ? Grant.Versions[frame / 2 % 4] : 0);
        if (Connections.Length == 0)
            AddPattern();
        _access.Respond(_now);

        // A narrow cell's PDCCH may hold only one strong DCI, and then the two directions take turns.
        _yielded = (_uplink.Planned(time, false) ?? _uplink.Planned(time, true)) is long next && ((!_yielded && _uplink.WasCrowdedOut) || _uplink.IsUrgent(next));
        if (!_yielded)
            _downlink.Schedule(_now);
        foreach (bool second in (ReadOnlySpan<bool>)[false, true])
        {
            if (_uplink.Planned(time, second) is not long planned)
                continue;
            _access.KeepClear(_plans[planned]);
            _uplink.Answer(_now, _plans[planned]);
            _uplink.Schedule(_now, _plans[planned], second);
        }
    }

    /// <summary>Takes each uplink subframe in turn.</summary>
    public void Receive(long time, IUplinkReader reader)
    {
        UplinkSubframe plan = _plans[time];
        for (int n = 0; n < Connections.Length; n++)
        {
            if (Connections[n].Rnti != 0)
                Connections[n].Receive(time, (plan.Granted >> n & 1) != 0, reader, _block);
        }

        _access.Receive(plan, reader);
    }

    // Room for two handsets in each direction. Search spaces overlap, so several handsets need some to spare.
    private int CcesWanted(long time)
    {
        (int down, int up, int widest) = (0, 0, 0);
        foreach (Connection link in Connections)
        {
            int grants = (_uplink.Planned(time, false) is long first && _uplink.Wants(link, first) ? 1 : 0) + (_uplink.Planned(time, true) is long second && _uplink.Wants(link, second) ? 1 : 0);
            int assignments = _downlink.Wants(link, time) ? 1 : 0;
            (down, up, widest) = (down + assignments, up + grants, grants + assignments > 0 ? Math.Max(widest, link.Aggregation) : widest);
        }

        return Connections.Length == 0 ? 4 : widest * (Math.Min(down, 2) + Math.Min(up, 2) + (down + up > 3 ? 2 : 0));
    }

    // Random padding on all the blocks that are left, under the scheme that is asked for or the highest that fits.
    private void AddPattern()
    {
        if (_now.FreeBlocks < _cell.ResourceBlocks || _now.FindPlace(_settings.Rnti, 4) is not (int, int) place)
            return;
        (int column, int elements) = _now.Room(_now.FreeBlocks);
        if (LinkQuality.Scheme(double.MaxValue, column, elements, uplink: false, _settings.DownlinkMcs ?? PatternMcs) is not (int mcs, int octets))
            return;
        _random.NextBytes(_block);
        default(MacPdu).Write(_block.AsSpan(0, 3), uplink: false);
        Dci dci = _now.Next(_now.FreeBlocks, mcs);
        _now.AddControl(dci, _settings.Rnti, place);
        _now.AddData(dci, _settings.Rnti, _block.AsSpan(0, octets));
    }
}

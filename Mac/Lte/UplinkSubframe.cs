using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Mac.Lte;

/// <summary>What a base station has planned for one uplink subframe.</summary>
internal sealed class UplinkSubframe(int bandwidth)
{
    private UInt128 _taken;

    public long Time { get; private set; } = -1;

    /// <summary>Whether its PRACH has been kept clear.</summary>
    public bool HearsPreambles { get; set; }

    /// <summary>The handsets whose PUSCH was granted by a DCI, a bit for each.</summary>
    public ulong Granted { get; set; }

    /// <summary>The message 3s that are to come.</summary>
    public List<AccessResponse> Responses { get; } = new(16);

    /// <summary>Where each PUSCH will be acknowledged; no two may share a place.</summary>
    public List<PhichPlace> Phich { get; } = new(2 * LinkSettings.MostHandsets);

    public UplinkSubframe Reset(long time)
    {
        (Time, _taken, HearsPreambles, Granted) = (time, 0, false, 0);
        Responses.Clear();
        Phich.Clear();
        return this;
    }

    public bool IsFree(int start, int blocks) => start + blocks <= bandwidth && (_taken & Allocation.Localised(start, blocks).First) == 0;

    public void Take(int start, int blocks) => _taken |= Allocation.Localised(start, blocks).First;

    /// <summary>The longest run of free resource blocks.</summary>
    public (int Start, int Blocks) LongestRun()
    {
        (int Start, int Blocks) best = default;
        for (int block = 0, run = 0; block < bandwidth; block++)
        {
            run = (_taken >> block & 1) == 0 ? run + 1 : 0;
            best = run > best.Blocks ? (block + 1 - run, run) : best;
        }

        return best;
    }
}

/// <summary>The plans of the coming uplink subframes.</summary>
internal sealed class UplinkSubframes(int bandwidth)
{
    private readonly UplinkSubframe[] _ring = [.. Enumerable.Range(0, 32).Select(_ => new UplinkSubframe(bandwidth))];

    public UplinkSubframe this[long time] => _ring[time % _ring.Length] is var plan && plan.Time == time ? plan : plan.Reset(time);
}

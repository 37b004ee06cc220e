using SdrStack.Air.Lte;

namespace SdrStack.Mac.Lte.Feedback;

/// <summary>
/// The downlink subframes that one uplink subframe acknowledges to one handset, as either end knows them. Positions run
/// in the order of time, and sets of them have a bit for each.
/// </summary>
internal sealed class Bundle(LteCell cell)
{
    public const int Largest = 9;

    private readonly HarqTiming _timing = new(cell.Tdd);
    private readonly (int Dai, int Cce, int Process)[] _assignments = new (int, int, int)[Largest];
    private readonly int[] _delays = new int[Largest];

    /// <summary>The uplink subframe.</summary>
    public long Time { get; private set; } = -1;

    /// <summary>K.</summary>
    public int Size { get; private set; }

    /// <summary>Those that have room for a block.</summary>
    public int Usable { get; private set; }

    /// <summary>Those with an assignment: sent, at a base station, or detected, at a handset.</summary>
    public int Assigned { get; private set; }

    /// <summary>Those of them whose block failed.</summary>
    public int Failed { get; private set; }

    public int Count => int.PopCount(Assigned);

    /// <summary>The latest assignment's position.</summary>
    public int Last => int.Log2(Assigned);

    /// <summary>Whether a subframe before the latest assignment could have had one and did not.</summary>
    public bool HasGap => (Usable & ~Assigned & ((1 << Last) - 1)) != 0;

    /// <summary>How many assignments a base station has announced.</summary>
    public int Promised { get; set; }

    public (int Dai, int Cce, int Process) this[int position] => _assignments[position];

    public Bundle Reset(long time)
    {
        ReadOnlySpan<int> delays = _timing.Association(time);
        (Time, Size, Usable, Assigned, Failed, Promised) = (time, delays.Length, 0, 0, 0, 0);
        foreach (int delay in delays)
        {
            int position = 0;
            foreach (int other in delays)
                position += other > delay ? 1 : 0;
            (_delays[position], Usable) = (delay, Usable | (cell.CarriesData(HarqTiming.Number(time + (2 * LteCell.Subframes) - delay)) ? 1 << position : 0));
        }

        return this;
    }

    public long SubframeAt(int position) => Time - _delays[position];

    public int PositionOf(long subframe) => _delays.AsSpan(0, Size).IndexOf((int)(Time - subframe));

    /// <summary>m, a position's place in the standard's order.</summary>
    public int IndexOf(int position) => _timing.Association(Time).IndexOf(_delays[position]);

    public void Add(int position, int dai, int cce, int process, bool passed = true) =>
        (_assignments[position], Assigned, Failed) = ((dai, cce, process), Assigned | (1 << position), Failed | (passed ? 0 : 1 << position));

    /// <summary>The PUCCH resource that follows from an assignment, counted from the first that may. TS 36.213 clause 10.1.</summary>
    public int Resource(int position) => Resource(position, _assignments[position].Cce);

    public int Resource(int position, int cce)
    {
        int Bound(int c) => Math.Max(0, cell.ResourceBlocks * ((12 * c) - 4) / 36);
        (int m, int c) = (IndexOf(position), 0);
        while (Bound(c + 1) <= cce)
            c++;
        return ((Size - m - 1) * Bound(c)) + (m * Bound(c + 1)) + cce;
    }
}

/// <summary>One end's bundles of the coming subframes.</summary>
internal sealed class Bundles(LteCell cell)
{
    private readonly Bundle[] _ring = [.. Enumerable.Range(0, 32).Select(_ => new Bundle(cell))];

    public Bundle this[long time] => _ring[time % _ring.Length] is var bundle && bundle.Time == time ? bundle : bundle.Reset(time);

    public void Clear()
    {
        foreach (Bundle bundle in _ring)
            bundle.Reset(0);
    }
}

/// <summary>What a base station makes of an answer.</summary>
/// <param name="Delivered">The positions that need not be sent again.</param>
/// <param name="Missed">Whether the rest seem to have been missed, rather than to have failed.</param>
internal readonly record struct Verdict(int Delivered, bool Missed)
{
    public static Verdict Silence => new(0, true);
}

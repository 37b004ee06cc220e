namespace SdrStack.Air.Lte;

/// <summary>When acknowledgements, grants and retransmissions fall, TS 36.213 clauses 7, 8, 9.1.2 and 10.1.3. Times count subframes from a frame's start.</summary>
/// <param name="Tdd">Null for FDD.</param>
internal readonly record struct HarqTiming(TddConfig? Tdd)
{
    // Table 10.1.3.1-1, for subframes 2, 3, 4, 7, 8 and 9.
    private static readonly int[][][] Associations =
    [
        [[6], [], [4], [6], [], [4]], [[7, 6], [4], [], [7, 6], [4], []], [[8, 7, 4, 6], [], [], [8, 7, 4, 6], [], []], [[7, 6, 11], [6, 5], [5, 4], [], [], []],
        [[12, 8, 7, 11], [6, 5, 4, 7], [], [], [], []], [[13, 12, 9, 8, 7, 5, 4, 11, 6], [], [], [], [], []], [[7], [7], [5], [7], [7], []],
    ];

    // Tables 8-2 and 9.1.2-1.
    private static readonly string[] GrantDelays = ["46---46---", "-6--4-6--4", "---4----4-", "4-------44", "--------44", "--------4-", "77---77--5"];
    private static readonly string[] PhichDelays = ["--476--476", "--46---46-", "--6----6--", "--666-----", "--66------", "--6-------", "--466--47-"];

    public int DownlinkProcesses => Tdd is TddConfig tdd ? ((ReadOnlySpan<int>)[4, 7, 10, 9, 12, 15, 6])[tdd.Assignment] : 8;

    public int UplinkProcesses => Tdd is TddConfig tdd ? ((ReadOnlySpan<int>)[7, 4, 2, 3, 2, 1, 6])[tdd.Assignment] : 8;

    /// <summary>Whether a DCI counts assignments.</summary>
    public bool HasDai => Tdd?.Assignment > 0;

    public int UplinksInAFrame => UplinksBefore(LteCell.Subframes);

    public static int Number(long time) => (int)(time % LteCell.Subframes);

    public static int Frame(long time) => (int)(time / LteCell.Subframes % LteCell.Frames);

    public bool IsUplink(long time) => Tdd?.IsUplink(Number(time)) ?? true;

    /// <summary>How many subframes back lie those that one acknowledges, in the standard's order.</summary>
    public ReadOnlySpan<int> Association(long time) => Tdd is not TddConfig tdd ? (ReadOnlySpan<int>)[4] : IsUplink(time) ? Associations[tdd.Assignment][(Number(time) / 5 * 3) + (Number(time) % 5) - 2] : [];

    /// <summary>When a downlink subframe is acknowledged.</summary>
    public long AnswerTime(long time)
    {
        int delay = 4;
        while (!Association(time + delay).Contains(delay))
            delay++;
        return time + delay;
    }

    /// <summary>When a grant applies, if the subframe can carry one.</summary>
    /// <param name="time">The grant's.</param>
    /// <param name="second">For the low bit of configuration 0's uplink index.</param>
    public long? Granted(long time, bool second) => second ? Tdd?.Assignment == 0 && !IsUplink(time) ? time + 7 : null
        : Tdd is not TddConfig tdd ? time + 4 : GrantDelays[tdd.Assignment][Number(time)] is not '-' and char delay ? time + (delay - '0') : null;

    public long PhichTime(long sent) => sent + (Tdd is TddConfig tdd ? PhichDelays[tdd.Assignment][Number(sent)] - '0' : 4);

    /// <summary>The next turn of an uplink subframe's HARQ process.</summary>
    public long NextTurn(long sent) => Granted(PhichTime(sent), Tdd?.Assignment == 0 && Number(sent) % 5 != 3)!.Value;

    public int UplinkProcess(long time) => (int)(UplinkCount(time) % UplinkProcesses);

    /// <summary>How many uplink subframes came before.</summary>
    public long UplinkCount(long time) => (time / LteCell.Subframes * UplinksInAFrame) + UplinksBefore(Number(time));

    /// <summary>When a random-access response's grant applies.</summary>
    public long Message3Time(long response)
    {
        long time = response + 6;
        while (!IsUplink(time))
            time++;
        return time;
    }

    private int UplinksBefore(int subframe)
    {
        int count = 0;
        for (int n = 0; n < subframe; n++)
            count += IsUplink(n) ? 1 : 0;
        return count;
    }
}

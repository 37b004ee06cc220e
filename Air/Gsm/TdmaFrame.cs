namespace SdrStack.Air.Gsm;

/// <summary>What timeslot 0 of the broadcast carrier holds in a frame, with no dedicated channels combined.</summary>
internal enum BeaconRole
{
    Fcch,
    Sch,
    Bcch,
    Ccch,
    Idle,
}

/// <summary>A TDMA frame, counted without end. Only <see cref="Number"/> wraps, and only it goes on the air.</summary>
internal readonly record struct TdmaFrame(long Count)
{
    public const int Hyperframe = 26 * 51 * 2048;
    public const int Timeslots = 8;

    /// <summary>FN.</summary>
    public int Number => (int)(Count % Hyperframe);

    public int T1 => Number / (26 * 51);

    public int T2 => (int)(Count % 26);

    public int T3 => (int)(Count % 51);

    /// <summary>TC, which says which System Information this 51-multiframe carries.</summary>
    public int Tc => Number / 51 % 8;

    public BeaconRole Beacon => T3 switch
    {
        50 => BeaconRole.Idle,
        >= 2 and <= 5 => BeaconRole.Bcch,
        int t3 when t3 % 10 == 0 => BeaconRole.Fcch,
        int t3 when t3 % 10 == 1 => BeaconRole.Sch,
        _ => BeaconRole.Ccch,
    };

    /// <summary>Which of its block's four bursts a BCCH or CCCH frame holds.</summary>
    public int BeaconBurst => ((T3 % 10) - 2) & 3;

    /// <summary>Which of its block's four bursts a packet timeslot holds; null in PTCCH and idle frames.</summary>
    public int? PacketBurst => Count % 13 == 12 ? null : (int)(Count % 13) & 3;

    /// <summary>The radio block that this frame is in, or in PTCCH and idle frames the one that follows.</summary>
    public RadioBlock Block => new((Count / 13 * 3) + (Count % 13 / 4));

    /// <summary>The timeslots whose bits are set in a mask.</summary>
    public static IEnumerable<int> TimeslotsIn(int mask) => Enumerable.Range(0, Timeslots).Where(timeslot => (mask >> timeslot & 1) != 0);

    public TdmaFrame After(long frames) => new(Count + frames);
}

/// <summary>Four frames of the 52-multiframe, 20 ms on average, counted without end.</summary>
internal readonly record struct RadioBlock(long Count)
{
    public const int PerSecond = 50;

    public TdmaFrame FirstFrame => new((Count / 3 * 13) + (Count % 3 * 4));

    public RadioBlock After(long blocks) => new(Count + blocks);
}

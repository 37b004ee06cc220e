namespace SdrStack.Air.Ofdma;

internal enum Link
{
    /// <summary>From the base station.</summary>
    Forward,
    Reverse,
}

/// <summary>The time of one frame, counted without end. The first of each superframe is the preamble's.</summary>
internal readonly record struct Slot(long Count)
{
    public const int PerSuperframe = 26, Superframes = 1 << 16;

    /// <summary>The fewest slots from a forward frame to a reverse frame that answers it.</summary>
    public const int Turnaround = 7;

    /// <summary>The superframe's number on the air.</summary>
    public int Superframe => (int)(Count / PerSuperframe % Superframes);

    public int Index => (int)(Count % PerSuperframe);

    /// <summary>Its number on the air, which both ends agree on.</summary>
    public int Number => (Superframe * PerSuperframe) + Index;

    public bool IsPreamble => Index == 0;

    public static Slot FirstOf(int superframe) => new((long)superframe * PerSuperframe);

    public Slot After(int slots) => new(Count + slots);
}

/// <summary>How the two links share time: in TDD so many forward frames and then so many reverse ones, and in FDD none of either.</summary>
internal readonly record struct Duplex(int Forward, int Reverse)
{
    public const int LongestRun = 4;

    public bool IsTdd => Forward > 0;

    /// <summary>Whether the reverse link is kept for access probes: under the preamble in FDD, and before it in TDD.</summary>
    public bool IsAccess(Slot slot) => slot.Index == (IsTdd ? Slot.PerSuperframe - 1 : 0);

    public bool HasFrame(Link link, Slot slot) =>
        !slot.IsPreamble && !IsAccess(slot) && (!IsTdd || ((slot.Index - 1) % (Forward + Reverse) < Forward) == (link == Link.Forward));

    /// <summary>Whether the direction changes after a slot.</summary>
    public bool TurnsAfter(Slot slot) => IsTdd && IsForward(slot) != IsForward(slot.After(1));

    private bool IsForward(Slot slot) => slot.IsPreamble || HasFrame(Link.Forward, slot);
}

/// <summary>When each slot starts at the base station, in samples. One silent symbol lies wherever TDD changes direction.</summary>
internal sealed class Superframe(Numerology numerology)
{
    private readonly int[] _starts = new int[Slot.PerSuperframe + 1], _reverseFrames = new int[Slot.PerSuperframe + 1];

    public Duplex Duplex { get; private set; }

    public Superframe Arrange(Duplex duplex)
    {
        Duplex = duplex;
        for (int index = 0; index < Slot.PerSuperframe; index++)
        {
            _starts[index + 1] = _starts[index] + numerology.FrameSamples + (duplex.TurnsAfter(new(index)) ? numerology.SymbolSamples : 0);
            _reverseFrames[index + 1] = _reverseFrames[index] + (duplex.HasFrame(Link.Reverse, new(index)) ? 1 : 0);
        }

        return this;
    }

    public long StartOf(Slot slot) => (slot.Count / Slot.PerSuperframe * _starts[^1]) + _starts[slot.Index];

    /// <summary>How many reverse frames lie between superframe 0 and a slot.</summary>
    public int ReverseFramesBefore(Slot slot) => (slot.Superframe * _reverseFrames[^1]) + _reverseFrames[slot.Index];
}

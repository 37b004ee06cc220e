using SdrStack.Air.Gsm;

namespace SdrStack.PhyRx.Gsm;

/// <summary>How many symbols before and after its expected place a burst is looked for.</summary>
internal readonly record struct SearchWindow(int Early, int Late)
{
    /// <summary>For a burst whose sender is in step.</summary>
    public static SearchWindow Tracking => new(3, 4);

    /// <summary>For a burst sent without timing advance.</summary>
    public static SearchWindow Access => new(4, GsmTiming.LargestAdvance + 4);

    /// <summary>For an SCH burst when only an FCCH burst has been seen.</summary>
    public static SearchWindow Acquisition => new(36, 35);
}

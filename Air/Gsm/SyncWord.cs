namespace SdrStack.Air.Gsm;

/// <summary>The base station identity code: the network colour in the upper three bits, the base station's in the lower.</summary>
internal readonly record struct Bsic(int Value)
{
    /// <summary>The training sequence of the cell's common channels, and here of its packet channels too.</summary>
    public int Bcc => Value & 7;
}

/// <summary>What an SCH burst says.</summary>
internal readonly record struct SyncWord(Bsic Bsic, TdmaFrame Frame)
{
    /// <summary>The 25 information bits, with d(0) lowest.</summary>
    public int Pack()
    {
        int t1 = Frame.T1, t3 = Frame.T3 / 10;
        return (Bsic.Value << 2) | (t1 >> 9) | (((t1 >> 1) & 0xFF) << 8) | ((t1 & 1) << 23) | (Frame.T2 << 18) | ((t3 >> 1) << 16) | ((t3 & 1) << 24);
    }

    /// <returns>Null if the fields name no frame.</returns>
    public static SyncWord? Unpack(int word)
    {
        int t1 = ((word & 3) << 9) | (((word >> 8) & 0xFF) << 1) | ((word >> 23) & 1);
        int t2 = (word >> 18) & 31, t3 = (10 * ((((word >> 16) & 3) << 1) | ((word >> 24) & 1))) + 1;
        if (t2 > 25 || t3 > 41)
            return null;
        return new(new((word >> 2) & 63), new((26 * 51 * t1) + (51 * ((t3 - t2 + 26) % 26)) + t3));
    }
}

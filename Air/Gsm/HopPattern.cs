using SdrStack.Air.Hopping;

namespace SdrStack.Air.Gsm;

/// <summary>Which carrier the packet timeslots use in each frame, in both directions. With one carrier they do not hop.</summary>
/// <param name="Carriers">The mobile allocation.</param>
/// <param name="Hsn">The hopping sequence number, 0 to 63. The permutation takes it as its sector.</param>
/// <param name="Maio">The offset in the allocation, and so the permutation's hop port. Patterns that differ only in it never collide.</param>
/// <param name="Permuted">Whether <see cref="HopPermutation"/> takes the place of the standard's sequence.</param>
internal readonly record struct HopPattern(ChannelSet Carriers, int Hsn = 0, int Maio = 0, bool Permuted = false)
{
    /// <summary>With the broadcast carrier, these fill the seven octets that an Immediate Assignment has room for.</summary>
    public const int MostCarriers = 55;

    private static ReadOnlySpan<byte> RnTable =>
    [
        48, 98, 63, 1, 36, 95, 78, 102, 94, 73, 0, 64, 25, 81, 76, 59, 124, 23, 104,
        100, 101, 47, 118, 85, 18, 56, 96, 86, 54, 2, 80, 34, 127, 13, 6, 89, 57, 103,
        12, 74, 55, 111, 75, 38, 109, 71, 112, 29, 11, 88, 87, 19, 3, 68, 110, 26, 33,
        31, 8, 45, 82, 58, 40, 107, 32, 5, 106, 92, 62, 67, 77, 108, 122, 37, 60, 66,
        121, 42, 51, 126, 117, 114, 4, 90, 43, 52, 53, 113, 120, 72, 16, 49, 7, 79, 119,
        61, 22, 84, 9, 97, 91, 15, 21, 24, 46, 39, 93, 105, 65, 70, 125, 99, 17, 123,
    ];

    public bool Hops => Carriers.Count > 1;

    public int Arfcn(TdmaFrame frame) => !Hops ? Carriers.Origin : Carriers.At(Permuted ? PermutedIndex(frame) : StandardIndex(frame));

    // MAI, TS 45.002 §6.2.3.
    private int StandardIndex(TdmaFrame frame)
    {
        int n = Carriers.Count;
        if (Hsn == 0)
            return (frame.Number + Maio) % n;
        int mask = (2 << int.Log2(n)) - 1, m = (frame.T2 + RnTable[(Hsn ^ (frame.T1 & 63)) + frame.T3]) & mask;
        return ((m < n ? m : m + (frame.T3 & mask)) + Maio) % n;
    }

    // GSM's superframe is 26 times 51 frames, and T1 counts them.
    private int PermutedIndex(TdmaFrame frame)
    {
        Span<int> places = stackalloc int[Carriers.Count];
        HopPermutation.Fill(HopPermutation.Seed(Hsn, frame.T1, frame.Number % (26 * 51), 0), places);
        return places[Maio % places.Length];
    }
}

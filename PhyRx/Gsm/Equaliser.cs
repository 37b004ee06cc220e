using System.Runtime.Intrinsics;
using SdrStack.PhyRx.Coding;

namespace SdrStack.PhyRx.Gsm;

/// <summary>
/// A 16-state max-log-MAP equaliser on Ungerboeck's metric. For symbols a = ±1 it weighs
/// Σ a[k]·(matched[k] − Σ coupling[m]·a[k−1−m]), which is real even though the channel is complex.
/// </summary>
internal sealed class Equaliser(int longest)
{
    public const int Memory = 4;

    /// <summary>The channel's energy in the units of the inputs, so also the largest coupling.</summary>
    public const int Unit = 256;

    /// <summary>The largest matched value. It also marks a known symbol.</summary>
    public const short Certain = 1600;

    private readonly (Vector128<short> Even, Vector128<short> Odd)[] _forward = new (Vector128<short>, Vector128<short>)[longest];

    /// <summary>For each symbol, the best metric with +1 there less the best with −1.</summary>
    public void Run(ReadOnlySpan<short> matched, ReadOnlySpan<short> coupling, Span<short> margins)
    {
        var forward = _forward.AsSpan(0, matched.Length);
        Vector128<short> recent = (Vector128.Create(1, -1, 1, -1, 1, -1, 1, -1) * coupling[0])
            + (Vector128.Create(1, 1, -1, -1, 1, 1, -1, -1) * coupling[1])
            + (Vector128.Create(1, 1, 1, 1, -1, -1, -1, -1) * coupling[2]);
        Vector128<short> lowInterference = recent + Vector128.Create(coupling[3]), highInterference = recent - Vector128.Create(coupling[3]);

        Vector128<short> low = default, high = default, even, odd;
        for (int k = 0; k < matched.Length; k++)
        {
            Vector128<short> fromLow = Vector128.Create(matched[k]) - lowInterference, fromHigh = Vector128.Create(matched[k]) - highInterference;
            even = Vector128.Max(low + fromLow, high + fromHigh);
            odd = Vector128.Max(low - fromLow, high - fromHigh);
            if ((k & 1) == 0)
            {
                odd -= Trellis.First(even);
                even -= Trellis.First(even);
            }

            forward[k] = (even, odd);
            Trellis.Interleave(even, odd, out low, out high);
        }

        even = odd = default;
        for (int k = matched.Length - 1; k >= 0; k--)
        {
            Trellis.Interleave(forward[k].Even + even, forward[k].Odd + odd, out low, out high);
            Vector128<short> best = Vector128.Max(low, high);
            best = Vector128.Max(best, Vector128.Shuffle(best.AsInt32(), Vector128.Create(2, 3, 0, 1)).AsInt16());
            int both = Vector128.Max(best, Vector128.Shuffle(best.AsInt32(), Vector128.Create(1, 0, 3, 2)).AsInt16()).AsInt32().ToScalar();
            margins[k] = (short)(both - (both >> 16));

            Vector128<short> fromLow = Vector128.Create(matched[k]) - lowInterference, fromHigh = Vector128.Create(matched[k]) - highInterference;
            low = Vector128.Max(even + fromLow, odd - fromLow);
            high = Vector128.Max(even + fromHigh, odd - fromHigh);
            if ((k & 1) == 0)
            {
                high -= Trellis.First(low);
                low -= Trellis.First(low);
            }

            Trellis.Deinterleave(low, high, out even, out odd);
        }
    }
}

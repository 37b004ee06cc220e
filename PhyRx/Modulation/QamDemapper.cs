using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Air.Modulation;
using SdrStack.PhyRx.Coding;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Modulation;

/// <summary>From <see cref="Qam"/> symbols to soft bits. Each bit after the sign is the distance from a fold of the one before.</summary>
internal static class QamDemapper
{
    private const int Stretch = 256;

    /// <summary>Demaps what one antenna heard.</summary>
    /// <param name="heard">Each symbol times its channel, plus noise.</param>
    /// <param name="channel">As estimated.</param>
    /// <param name="noise">The variance of a complex sample.</param>
    /// <param name="bitsPerSymbol">2, 4 or 6.</param>
    /// <param name="soft">Receives that many for each symbol.</param>
    [SkipLocalsInit]
    public static void Demap(ReadOnlySpan<Iq> heard, ReadOnlySpan<Iq> channel, float noise, int bitsPerSymbol, Span<short> soft)
    {
        Span<Iq> matched = stackalloc Iq[Stretch], weights = stackalloc Iq[Stretch];
        for (int done = 0; done < heard.Length; done += Stretch)
        {
            int count = Math.Min(Stretch, heard.Length - done);
            MatchedFilter.Apply(heard.Slice(done, count), channel.Slice(done, count), float.IsNormal(noise) ? 1 / noise : 0, matched, weights, add: false);
            DemapMatched(matched[..count], weights, bitsPerSymbol, soft[(done * bitsPerSymbol)..]);
        }
    }

    /// <param name="matched">Each symbol times its SNR, plus noise whose variance is that SNR.</param>
    /// <param name="weights">That SNR, as both I and Q.</param>
    /// <param name="bitsPerSymbol">2, 4 or 6.</param>
    /// <param name="soft">Receives that many for each symbol.</param>
    [SkipLocalsInit]
    public static void DemapMatched(ReadOnlySpan<Iq> matched, ReadOnlySpan<Iq> weights, int bitsPerSymbol, Span<short> soft)
    {
        // A symbol's bits come in pairs, which are moved as one int.
        Span<int> pairs = MemoryMarshal.Cast<short, int>(soft[..(bitsPerSymbol * matched.Length)]), planes = stackalloc int[3 * Stretch];
        float gain = 4 * SoftBits.PerNat * Qam.Unit(bitsPerSymbol), firstFold = gain * Qam.Unit(bitsPerSymbol) * (1 << ((bitsPerSymbol / 2) - 1));
        int half = Vector<float>.Count, whole = matched.Length - (matched.Length % half);
        for (int done = 0; done < whole; done += Stretch)
        {
            int count = Math.Min(Stretch, whole - done);
            ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<Iq, Vector<float>>(matched.Slice(done, count)), snrs = MemoryMarshal.Cast<Iq, Vector<float>>(weights.Slice(done, count));
            Span<Vector<short>> rounded = MemoryMarshal.Cast<int, Vector<short>>(bitsPerSymbol == 2 ? pairs[done..] : planes);
            for (int n = 0; n < values.Length; n += 2)
            {
                Vector<float> a = values[n] * gain, b = values[n + 1] * gain, foldA = snrs[n] * firstFold, foldB = snrs[n + 1] * firstFold;
                rounded[n / 2] = SoftBits.Round(a, b);
                for (int plane = 1; 2 * plane < bitsPerSymbol; plane++, foldA *= 0.5f, foldB *= 0.5f)
                    rounded[(plane * Stretch / Vector<int>.Count) + (n / 2)] = SoftBits.Round(a = foldA - Vector.Abs(a), b = foldB - Vector.Abs(b));
            }

            ref int from = ref planes[0], to = ref pairs[done * bitsPerSymbol / 2];
            for (nuint n = 0; bitsPerSymbol == 4 && n < (nuint)count; n += (nuint)half)
            {
                Vector.Widen(Vector.AsVectorUInt32(Vector.LoadUnsafe(ref from, n)), out Vector<ulong> firstLow, out Vector<ulong> firstHigh);
                Vector.Widen(Vector.AsVectorUInt32(Vector.LoadUnsafe(ref from, n + Stretch)), out Vector<ulong> secondLow, out Vector<ulong> secondHigh);
                Vector.AsVectorInt32(firstLow | (secondLow << 32)).StoreUnsafe(ref to, 2 * n);
                Vector.AsVectorInt32(firstHigh | (secondHigh << 32)).StoreUnsafe(ref to, (2 * n) + (nuint)half);
            }

            for (nint n = 0; bitsPerSymbol == 6 && n < count; n++, to = ref Unsafe.Add(ref to, 3))
                (to, Unsafe.Add(ref to, 1), Unsafe.Add(ref to, 2)) = (Unsafe.Add(ref from, n), Unsafe.Add(ref from, n + Stretch), Unsafe.Add(ref from, n + (2 * Stretch)));
        }

        for (int n = whole; n < matched.Length; n++)
        {
            ((float i, float q), float fold) = (matched[n] * gain, weights[n].I * firstFold);
            for (int k = n * bitsPerSymbol; k < (n + 1) * bitsPerSymbol; k += 2, fold /= 2)
                (soft[k], soft[k + 1], i, q) = (SoftBits.Round(i), SoftBits.Round(q), fold - Math.Abs(i), fold - Math.Abs(q));
        }
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrStack.Air.Coding;

/// <summary>Rate matching, TS 36.212 clause 5.1.4, as a circular buffer of places among the coded bits. The soft buffer is taken to be unlimited.</summary>
internal sealed class RateMatching
{
    /// <summary>The longest input of the convolutional code, its check included.</summary>
    public const int LongestConvolutional = 256;

    private const int Columns = 32;

    private static readonly RateMatching?[] Convolutionals = new RateMatching?[LongestConvolutional + 1];

    private readonly ushort[] _places;
    private readonly int[] _starts;
    private readonly int _extent;

    private RateMatching(int[] withNulls, int[] starts)
    {
        (_places, _extent) = ([.. withNulls.Where(place => place >= 0).Select(place => checked((ushort)place))], withNulls.Max() + 1);
        _starts = [.. starts.Select(start => start - withNulls.AsSpan(0, start).Count(-1))];
    }

    /// <summary>How many coded bits there are.</summary>
    public int Length => _places.Length;

    /// <param name="size">K. Each stream has four more bits, for the tails.</param>
    /// <param name="place">Where the caller keeps bit k of stream i, given 3k + i.</param>
    public static RateMatching Turbo(int size, Func<int, int> place)
    {
        int[] straight = Interleave(size + 4, 0, 0), shifted = Interleave(size + 4, 0, 1), buffer = new int[3 * straight.Length];
        int Place(int k, int stream) => k < 0 ? -1 : place((3 * k) + stream);
        for (int n = 0; n < straight.Length; n++)
            (buffer[n], buffer[straight.Length + (2 * n)], buffer[straight.Length + (2 * n) + 1]) = (Place(straight[n], 0), Place(straight[n], 1), Place(shifted[n], 2));
        return new(buffer, [.. Enumerable.Range(0, 4).Select(version => straight.Length / Columns * ((24 * version) + 2))]);
    }

    /// <summary>Bit k of stream i is kept at 3k + i. Each size is worked out when it is first asked for.</summary>
    public static RateMatching Convolutional(int size) => Convolutionals[size] ??= NewConvolutional(size);

    /// <summary>The convolutional code's sub-block interleaver, which also orders the PDCCH's quadruplets.</summary>
    public static IEnumerable<int> ControlOrder(int count) => Interleave(count, 1, 0).Where(k => k >= 0);

    /// <summary>Fills the sent bits, from where a redundancy version starts.</summary>
    public void Select(ReadOnlySpan<byte> coded, int version, Span<byte> sent)
    {
        ref byte source = ref MemoryMarshal.GetReference(coded[.._extent]);
        for (int at = _starts[version]; !sent.IsEmpty; at = 0)
        {
            ReadOnlySpan<ushort> places = _places.AsSpan(at, Math.Min(sent.Length, Length - at));
            Bits.Pick(ref source, places, sent);
            sent = sent[places.Length..];
        }
    }

    /// <summary>Adds received soft bits to their places. The caller keeps the sums inside 16 bits.</summary>
    /// <param name="soft">What was sent.</param>
    /// <param name="version">The redundancy version.</param>
    /// <param name="coded">Receives the sums.</param>
    /// <param name="isClear">Whether that holds only zeros, which need not be read unless a bit was sent twice.</param>
    public void Collect(ReadOnlySpan<short> soft, int version, Span<short> coded, bool isClear)
    {
        ref short target = ref MemoryMarshal.GetReference(coded[.._extent]);
        isClear &= soft.Length <= Length;
        for (int at = _starts[version]; !soft.IsEmpty; at = 0)
        {
            ReadOnlySpan<ushort> places = _places.AsSpan(at, Math.Min(soft.Length, Length - at));
            ref short source = ref MemoryMarshal.GetReference(soft);
            ref ushort place = ref MemoryMarshal.GetReference(places);
            nint n = 0;
            for (nint last = isClear ? places.Length - 4 : -1; n <= last; n += 4)
            {
                Unsafe.Add(ref target, (nuint)Unsafe.Add(ref place, n)) = Unsafe.Add(ref source, n);
                Unsafe.Add(ref target, (nuint)Unsafe.Add(ref place, n + 1)) = Unsafe.Add(ref source, n + 1);
                Unsafe.Add(ref target, (nuint)Unsafe.Add(ref place, n + 2)) = Unsafe.Add(ref source, n + 2);
                Unsafe.Add(ref target, (nuint)Unsafe.Add(ref place, n + 3)) = Unsafe.Add(ref source, n + 3);
            }

            for (nint end = places.Length; n < end; n++)
                Unsafe.Add(ref target, (nuint)Unsafe.Add(ref place, n)) += Unsafe.Add(ref source, n);
            soft = soft[places.Length..];
        }
    }

    private static RateMatching NewConvolutional(int size) => new([.. Enumerable.Range(0, 3).SelectMany(i => ControlOrder(size).Select(k => (3 * k) + i))], [0]);

    // The turbo code's columns are read in bit-reversed order, and the convolutional code's from half-way along it. Padding is negative.
    private static int[] Interleave(int count, int columnFlip, int shift)
    {
        int rows = (count + Columns - 1) / Columns;
        int[] order = new int[rows * Columns];
        for (int column = 0, k = 0; column < Columns; column++)
        {
            int reversed = ((column & 1) << 4) | ((column & 2) << 2) | (column & 4) | ((column & 8) >> 2) | (column >> 4);
            for (int row = 0; row < rows; row++)
                order[k++] = (((reversed ^ columnFlip) + (Columns * row) + shift) % order.Length) - (order.Length - count);
        }

        return order;
    }
}

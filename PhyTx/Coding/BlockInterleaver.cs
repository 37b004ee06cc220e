using System.Numerics;
using SdrStack.Air.Coding;

namespace SdrStack.PhyTx.Coding;

/// <summary>
/// Applies a quadratic interleaver to hard bits, eight at a time. Cut into eight windows, the bits at one offset all come
/// from one other offset, so they travel together in a byte. It holds no state.
/// </summary>
internal sealed class BlockInterleaver
{
    /// <summary>How many bytes beyond a block may be read and written.</summary>
    public const int Slack = 64;

    private const int Windows = 8;

    // For each offset, the one that it comes from; and for each bit, which window.
    private readonly ushort[] _offsets;
    private readonly byte[] _windows;

    public BlockInterleaver(int size)
    {
        int[] places = QuadraticInterleaver.Of(size);
        _offsets = [.. places[..(size / Windows)].Select(place => (ushort)(place % (size / Windows)))];
        _windows = [.. places.Select(place => (byte)(1 << (place / (size / Windows)))), .. new byte[Slack]];
    }

    /// <param name="bits">One in each byte, and slack; interleaved in place.</param>
    /// <param name="room">For a quarter as many bytes, and twice the slack.</param>
    public void Apply(Span<byte> bits, Span<byte> room)
    {
        int length = _offsets.Length;
        Span<byte> stacked = room[..(length + Slack)], moved = room.Slice(stacked.Length, stacked.Length);
        ref byte bit = ref bits[.._windows.Length][0], window = ref _windows[0], from = ref moved[0];
        for (int at = 0; at < length; at += Vector<byte>.Count)
        {
            Vector<byte> sum = default;
            for (int place = at + ((Windows - 1) * length); place >= at; place -= length)
                sum = sum + sum + Vector.LoadUnsafe(ref bit, (nuint)place);
            sum.CopyTo(stacked[at..]);
        }

        Bits.Pick(ref stacked[0], _offsets, moved);
        for (nuint start = 0; start < (nuint)(Windows * length); start += (nuint)length)
        {
            for (nuint at = 0; at < (nuint)length; at += (nuint)Vector<byte>.Count)
                Vector.Min(Vector.LoadUnsafe(ref from, at) & Vector.LoadUnsafe(ref window, start + at), Vector<byte>.One).StoreUnsafe(ref bit, start + at);
        }
    }
}

using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrStack.Air.Coding;
using Lanes = System.Runtime.Intrinsics.Vector256<short>;

namespace SdrStack.PhyRx.Coding;

/// <summary>
/// Max-log-MAP decoding of the 8-state turbo code, for one interleaver. The block is cut into up to 16 windows, one in
/// each lane, and each starts from the metrics that its neighbours ended with an iteration before. That needs an
/// interleaver that keeps the windows' rows together, as a quadratic one does; any other runs in a single window.
/// </summary>
internal sealed class TurboDecoder
{
    private const int Width = 16, States = 8, ShortestWindow = 64;
    private const short Impossible = -4000, LargestExtrinsic = 1000;

    private readonly int _size, _rows, _windows;

    // For each row of the second decoder, the row of the first that it takes, and how the lanes move there and back.
    private readonly (int Row, Lanes Forth, Lanes Back)[] _moves;
    private readonly Lanes[] _systematic, _prior, _input, _extrinsic, _backward;
    private readonly Lanes[][] _parity, _starts, _ends;

    public TurboDecoder(int[] interleaver)
    {
        _size = interleaver.Length;
        _windows = ((int[])[16, 8, 4, 2, 1]).First(windows => windows == 1 || (_size % windows == 0 && _size / windows >= ShortestWindow
            && Enumerable.Range(0, _size).All(k => (interleaver[k] - interleaver[k % (_size / windows)]) % (_size / windows) == 0)));
        _rows = _size / _windows;
        _moves = [.. Enumerable.Range(0, _rows).Select(row =>
        {
            short[] lanes = [.. Enumerable.Range(0, Width).Select(lane => (short)(lane < _windows ? interleaver[(lane * _rows) + row] / _rows : lane))];
            return (interleaver[row] % _rows, Vector256.Create(lanes), Vector256.Create(Enumerable.Range(0, Width).Select(lane => (short)Array.IndexOf(lanes, (short)lane)).ToArray()));
        })];
        (_systematic, _prior, _input, _extrinsic, _backward) = (new Lanes[_rows], new Lanes[_rows], new Lanes[_rows], new Lanes[_rows], new Lanes[States * _rows]);
        (_parity, _starts, _ends) = ([new Lanes[_rows], new Lanes[_rows]], [new Lanes[States], new Lanes[States]], [new Lanes[States], new Lanes[States]]);
    }

    /// <summary>Iterates until the decoded bits end in their own check.</summary>
    /// <param name="soft">In the encoder's order, each within <see cref="SoftBits.Limit"/>.</param>
    /// <param name="check">Tried after each half of an iteration from the second on.</param>
    /// <param name="iterations">The most whole iterations.</param>
    /// <param name="bits">Receives the block.</param>
    /// <returns>Whether the check holds.</returns>
    public bool Decode(ReadOnlySpan<short> soft, Crc check, int iterations, Span<byte> bits)
    {
        Span<short> systematic = MemoryMarshal.Cast<Lanes, short>(_systematic.AsSpan()), first = MemoryMarshal.Cast<Lanes, short>(_parity[0].AsSpan()), second = MemoryMarshal.Cast<Lanes, short>(_parity[1].AsSpan());
        for (int lane = 0, k = 0; lane < _windows; lane++)
        {
            for (int at = lane; at < _rows * Width; at += Width, k += 3)
                (systematic[at], first[at], second[at]) = (soft[k], soft[k + 1], soft[k + 2]);
        }

        Array.Clear(_prior);
        for (int half = 0; half < 2 * iterations; half++)
        {
            int decoder = half & 1;
            if (half < 2)
            {
                Array.Clear(_starts[decoder]);
                Array.Clear(_ends[decoder]);
            }

            for (int row = 0; row < _rows; row++)
                _input[row] = decoder == 0 ? _systematic[row] + _prior[row] : Vector256.ShuffleNative(_systematic[_moves[row].Row] + _prior[_moves[row].Row], _moves[row].Forth);
            Pin(decoder, soft.Slice((3 * _size) + (6 * decoder), 6));
            Run(_parity[decoder], _starts[decoder], _ends[decoder]);

            // The input makes way for the whole opinion of each bit, in the first decoder's order.
            for (int row = 0; row < _rows; row++)
            {
                (int place, Lanes extrinsic) = decoder == 0 ? (row, _extrinsic[row]) : (_moves[row].Row, Vector256.ShuffleNative(_extrinsic[row], _moves[row].Back));
                _input[place] = _systematic[place] + _prior[place] + extrinsic;
                _prior[place] = Vector256.Clamp(extrinsic - (extrinsic >> 2), Vector256.Create((short)-LargestExtrinsic), Vector256.Create(LargestExtrinsic));
            }

            if (half > 0 && Decide(bits) && check.Holds(bits))
                return true;
        }

        return false;
    }

    // Returns false if nothing is known of many bits, which would otherwise pass for zeros and their check.
    private bool Decide(Span<byte> bits)
    {
        ReadOnlySpan<short> opinions = MemoryMarshal.Cast<Lanes, short>(_input.AsSpan());
        int unknown = 0;
        for (int lane = 0, k = 0; lane < _windows; lane++)
        {
            for (int at = lane; at < opinions.Length; at += Width)
                (bits[k++], unknown) = ((byte)((ushort)opinions[at] >> 15), unknown + (opinions[at] == 0 ? 1 : 0));
        }

        return unknown < _size / 8;
    }

    // The first window starts in state 0. From each state, the tail's three steps to state 0 end the last one.
    private void Pin(int decoder, ReadOnlySpan<short> tail)
    {
        for (int state = 0; state < States; state++)
        {
            int metric = 0;
            for (int step = 0, left = state; step < 3; step++, left >>= 1)
                metric -= (((left ^ (left >> 1)) & 1) * tail[2 * step]) + (((left ^ (left >> 2)) & 1) * tail[(2 * step) + 1]);
            _starts[decoder][state] = _starts[decoder][state].WithElement(0, state == 0 ? (short)0 : Impossible);
            _ends[decoder][state] = _ends[decoder][state].WithElement(_windows - 1, (short)metric);
        }
    }

    // A branch gains the input's soft bit if its input is 0, and the parity's if its parity is 0.
    private void Run(Lanes[] parity, Lanes[] starts, Lanes[] ends)
    {
        (Lanes[] input, Lanes[] extrinsic) = (_input, _extrinsic);
        (Lanes m0, Lanes m1, Lanes m2, Lanes m3, Lanes m4, Lanes m5, Lanes m6, Lanes m7) = (ends[0], ends[1], ends[2], ends[3], ends[4], ends[5], ends[6], ends[7]);
        for (int row = _rows - 1; row >= 0; row--)
        {
            Span<Lanes> b = _backward.AsSpan(States * row, States);
            (b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7]) = (m0, m1, m2, m3, m4, m5, m6, m7);
            Lanes s = input[row], p = parity[row], both = s + p;
            (m0, m1, m2, m3, m4, m5, m6, m7) = (
                Max(m0 + both, m4), Max(m4 + both, m0), Max(m5 + s, m1 + p), Max(m1 + s, m5 + p), Max(m2 + s, m6 + p), Max(m6 + s, m2 + p), Max(m7 + both, m3), Max(m3 + both, m7));
            if ((row & 1) == 0)
                (m0, m1, m2, m3, m4, m5, m6, m7) = (default, m1 - m0, m2 - m0, m3 - m0, m4 - m0, m5 - m0, m6 - m0, m7 - m0);
        }

        Pass([m0, m1, m2, m3, m4, m5, m6, m7], 1, ends);
        (m0, m1, m2, m3, m4, m5, m6, m7) = (starts[0], starts[1], starts[2], starts[3], starts[4], starts[5], starts[6], starts[7]);
        for (int row = 0; row < _rows; row++)
        {
            ReadOnlySpan<Lanes> b = _backward.AsSpan(States * row, States);
            Lanes s = input[row], p = parity[row], both = s + p;
            Lanes zero = Max(Max(Max(m0 + b[0], m1 + b[4]), Max(m6 + b[7], m7 + b[3])) + p, Max(Max(m2 + b[5], m3 + b[1]), Max(m4 + b[2], m5 + b[6])));
            Lanes one = Max(Max(Max(m0 + b[4], m1 + b[0]), Max(m6 + b[3], m7 + b[7])), Max(Max(m2 + b[1], m3 + b[5]), Max(m4 + b[6], m5 + b[2])) + p);
            extrinsic[row] = zero - one;
            (m0, m1, m2, m3, m4, m5, m6, m7) = (
                Max(m0 + both, m1), Max(m2 + p, m3 + s), Max(m4 + s, m5 + p), Max(m6, m7 + both), Max(m0, m1 + both), Max(m2 + s, m3 + p), Max(m4 + p, m5 + s), Max(m6 + both, m7));
            if ((row & 1) == 1)
                (m0, m1, m2, m3, m4, m5, m6, m7) = (default, m1 - m0, m2 - m0, m3 - m0, m4 - m0, m5 - m0, m6 - m0, m7 - m0);
        }

        Pass([m0, m1, m2, m3, m4, m5, m6, m7], -1, starts);
    }

    private static Lanes Max(Lanes a, Lanes b) => Vector256.Max(a, b);

    // Hands each window's last metrics to its neighbour.
    private static void Pass(ReadOnlySpan<Lanes> metrics, short from, Lanes[] edges)
    {
        for (int state = 0; state < States; state++)
            edges[state] = Vector256.Shuffle(metrics[state] - metrics[0], Lanes.Indices + Vector256.Create(from));
    }
}

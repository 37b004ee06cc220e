using System.Runtime.Intrinsics;
using SdrStack.Air.Coding;

namespace SdrStack.PhyRx.Coding;

/// <summary>
/// Soft-decision Viterbi decoding of a tail-biting code with 16 states or more. It goes round the block three times from
/// no known state and keeps the middle lap, which has a whole lap to settle in and a whole lap to be traced back through.
/// If that lap does not end in the state that it starts in, it is no code word, and each start state is tried alone.
/// </summary>
internal sealed class TailBitingDecoder
{
    private const int Laps = 3, Lanes = 8;
    private const short Impossible = -12000;

    private readonly ConvolutionalCode _code;
    private readonly int _half;

    // For each output and each vector of the lower states, its sign on their branches with a 0 input.
    private readonly Vector128<short>[] _signs;
    private readonly ushort[] _decisions;
    private Vector128<short>[] _before, _after;

    public TailBitingDecoder(ConvolutionalCode code, int longestInput)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(code.Memory, 4);
        (_code, _half) = (code, (1 << code.Memory) / (2 * Lanes));
        _signs = [.. Enumerable.Range(0, _half * code.Outputs).Select(n => Trellis.Signs(code, n % code.Outputs, n / code.Outputs * Lanes))];
        (_before, _after) = (new Vector128<short>[2 * _half], new Vector128<short>[2 * _half]);
        _decisions = new ushort[Laps * longestInput * _half];
    }

    /// <param name="soft">Punctured bits are passed as 0.</param>
    /// <param name="bits">Receives the input.</param>
    /// <param name="thorough">False skips the slow second try, for a blind search in which most inputs are noise.</param>
    public void Decode(ReadOnlySpan<short> soft, Span<byte> bits, bool thorough = true)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(soft.Length, _code.Outputs * bits.Length);
        int states = 1 << _code.Memory, best = 0;
        Run(soft, Laps * bits.Length, null);
        for (int state = 1; state < states; state++)
            best = Metric(state) > Metric(best) ? state : best;
        int end = TraceBack(best, 2 * bits.Length, bits);
        if (TraceBack(end, bits.Length, bits) == end || !thorough)
            return;

        long most = long.MinValue;
        for (int state = 0; state < states; state++)
        {
            if (Run(soft, bits.Length, state) + Metric(state) is long metric && metric > most)
            {
                most = metric;
                TraceBack(state, 0, bits);
            }
        }
    }

    private short Metric(int state) => _before[state / Lanes][state % Lanes];

    // Returns what was taken off every metric to keep them inside 16 bits.
    private long Run(ReadOnlySpan<short> soft, int steps, int? start)
    {
        (int outputs, int half, long taken) = (_code.Outputs, _half, 0);
        (Vector128<short>[] before, Vector128<short>[] after) = (_before, _after);
        Array.Fill(before, Vector128.Create(start is null ? (short)0 : Impossible));
        if (start is int only)
            before[only / Lanes] = before[only / Lanes].WithElement(only % Lanes, (short)0);
        for (int step = 0, at = 0; step < steps; step++, at = at + outputs == soft.Length ? 0 : at + outputs)
        {
            Vector128<short> floor = Trellis.First(before[0]);
            taken += floor.ToScalar();
            for (int v = 0; v < half; v++)
            {
                Vector128<short> branch = default;
                for (int output = 0; output < outputs; output++)
                    branch += _signs[(v * outputs) + output] * soft[at + output];
                _decisions[(step * half) + v] = Trellis.Butterfly(before[v] - floor, before[v + half] - floor, branch, out after[2 * v], out after[(2 * v) + 1]);
            }

            (before, after) = (after, before);
        }

        (_before, _after) = (before, after);
        return taken;
    }

    // Goes back through one lap from its end, and returns the state at its start.
    private int TraceBack(int state, int firstStep, Span<byte> bits)
    {
        for (int k = bits.Length - 1; k >= 0; k--)
        {
            bits[k] = (byte)(state & 1);
            state = (state >> 1) | (((_decisions[((firstStep + k) * _half) + (state >> 4)] >> (state & 15)) & 1) << (_code.Memory - 1));
        }

        return state;
    }
}

using System.Runtime.Intrinsics;
using SdrStack.Air.Coding;

namespace SdrStack.PhyRx.Coding;

/// <summary>
/// Soft-decision Viterbi decoding of a tail-biting code with 16 states or more. It goes round the block three times from
/// no known state and keeps the middle lap, which has a whole lap to settle in and a whole lap to be traced back through.
/// </summary>
internal sealed class TailBitingDecoder
{
    private const int Laps = 3, Lanes = 8;

    private readonly ConvolutionalCode _code;
    private readonly int _half;

    // For each output and each vector of the lower states, its sign on their branches with a 0 input.
    private readonly Vector128<short>[] _signs;
    private readonly Vector128<short>[][] _metrics;
    private readonly ushort[] _decisions;

    public TailBitingDecoder(ConvolutionalCode code, int longestInput)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(code.Memory, 4);
        (_code, _half) = (code, (1 << code.Memory) / (2 * Lanes));
        _signs = [.. Enumerable.Range(0, _half * code.Outputs).Select(n => Trellis.Signs(code, n % code.Outputs, n / code.Outputs * Lanes))];
        _metrics = [new Vector128<short>[2 * _half], new Vector128<short>[2 * _half]];
        _decisions = new ushort[Laps * longestInput * _half];
    }

    /// <summary>Punctured bits are passed as 0.</summary>
    public void Decode(ReadOnlySpan<short> soft, Span<byte> bits)
    {
        int outputs = _code.Outputs, half = _half, steps = Laps * bits.Length;
        ArgumentOutOfRangeException.ThrowIfNotEqual(soft.Length, outputs * bits.Length);
        (Vector128<short>[] before, Vector128<short>[] after) = (_metrics[0], _metrics[1]);
        Array.Clear(before);
        for (int step = 0, at = 0; step < steps; step++, at = at + outputs == soft.Length ? 0 : at + outputs)
        {
            Vector128<short> floor = Trellis.First(before[0]);
            for (int v = 0; v < half; v++)
            {
                Vector128<short> branch = default;
                for (int output = 0; output < outputs; output++)
                    branch += _signs[(v * outputs) + output] * soft[at + output];
                _decisions[(step * half) + v] = Trellis.Butterfly(before[v] - floor, before[v + half] - floor, branch, out after[2 * v], out after[(2 * v) + 1]);
            }

            (before, after) = (after, before);
        }

        int state = 0;
        for (int other = 1; other < 2 * half * Lanes; other++)
            state = before[other / Lanes][other % Lanes] > before[state / Lanes][state % Lanes] ? other : state;
        for (int step = steps - 1; step >= bits.Length; step--)
        {
            if (step < 2 * bits.Length)
                bits[step - bits.Length] = (byte)(state & 1);
            state = (state >> 1) | (((_decisions[(step * half) + (state >> 4)] >> (state & 15)) & 1) << (_code.Memory - 1));
        }
    }
}

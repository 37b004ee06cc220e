using System.Runtime.Intrinsics;
using SdrStack.Air.Coding;

namespace SdrStack.PhyRx.Coding;

/// <summary>Soft-decision Viterbi decoding of a 16-state half-rate code that ends in a tail of zeros.</summary>
internal sealed class ViterbiDecoder
{
    private const short Impossible = -8000;
    private readonly ConvolutionalCode _code;

    private readonly Vector128<short>[] _signs;
    private readonly ushort[] _decisions;

    public ViterbiDecoder(ConvolutionalCode code, int longestInput)
    {
        if (code is not { Memory: 4, Outputs: 2 })
            throw new ArgumentException("The code must have 16 states and two outputs.", nameof(code));
        _code = code;
        _signs = [.. Enumerable.Range(0, code.Outputs).Select(output => Trellis.Signs(code, output, 0))];
        _decisions = new ushort[longestInput];
    }

    /// <summary>Finds the likeliest input, tail included. Punctured bits are passed as 0.</summary>
    public void Decode(ReadOnlySpan<short> soft, Span<byte> bits)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(soft.Length, _code.Outputs * bits.Length);
        Span<ushort> decisions = _decisions.AsSpan(0, bits.Length);
        Vector128<short> signs0 = _signs[0], signs1 = _signs[1];
        Vector128<short> high = Vector128.Create(Impossible), low = high.WithElement(0, (short)0);
        for (int k = 0; k < decisions.Length; k++)
        {
            Vector128<short> branch = (signs0 * soft[2 * k]) + (signs1 * soft[(2 * k) + 1]);
            decisions[k] = Trellis.Butterfly(low, high, branch, out low, out high);
            if ((k & 15) == 15)
            {
                high -= Trellis.First(low);
                low -= Trellis.First(low);
            }
        }

        for (int k = decisions.Length - 1, state = 0; k >= 0; k--)
        {
            bits[k] = (byte)(state & 1);
            state = (state >> 1) | (((decisions[k] << 3) >> state) & 8);
        }
    }
}

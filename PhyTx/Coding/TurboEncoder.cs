namespace SdrStack.PhyTx.Coding;

/// <summary>The rate-1/3 turbo code of two 8-state encoders with feedback 1 + D² + D³ and parity 1 + D + D³.</summary>
internal static class TurboEncoder
{
    /// <summary>The coded bits that end both trellises.</summary>
    public const int TailBits = 12;

    /// <summary>Each input bit is followed by its two parities; then come each encoder's three tail bits, each with its parity.</summary>
    public static void Encode(ReadOnlySpan<byte> input, ReadOnlySpan<int> interleaver, Span<byte> coded)
    {
        for (int encoder = 0; encoder < 2; encoder++)
        {
            int state = 0;
            for (int k = 0; k < input.Length; k++)
            {
                coded[3 * k] = input[k];
                coded[(3 * k) + 1 + encoder] = Step(ref state, input[encoder == 0 ? k : interleaver[k]]);
            }

            for (int at = (3 * input.Length) + (6 * encoder), end = at + 6; at < end; at += 2)
            {
                coded[at] = (byte)((state ^ (state >> 1)) & 1);
                coded[at + 1] = Step(ref state, coded[at]);
            }
        }
    }

    // The newest bit of the register is the state's highest.
    private static byte Step(ref int state, int bit)
    {
        int fed = (bit ^ state ^ (state >> 1)) & 1, parity = (fed ^ state ^ (state >> 2)) & 1;
        state = (fed << 2) | (state >> 1);
        return (byte)parity;
    }
}
